% A room from above. The lamp is defined by the table, so it stays on it wherever the table goes, and the cable
% follows the lamp. In `nut serve examples/lamp.nut`, drag the table or push it with the arrow keys.
use graphics;

x := 40; y := 50; cable := 260;
table is new Rect x, y, 120, 80;
middle is new Point table.x + table.dx / 2, table.y + table.dy / 2;
lamp is new Rect middle.x - 14, middle.y - 14, 28, 28;
socket := new Point 200, 0;
lead is new Line middle, socket;
reach is hypot(middle.x - socket.x, middle.y - socket.y);
state is if reach <= cable -> 'The cable has ' + format(cable - reach, 0) + ' cm to spare.' || true -> 'The cable is too short!' fi;

gr_window('room', 400, 320);
gr_rect((new Frame color := 'grey', penSize.x := 4), [0, 0, 400, 320]);
gr_rect((new Frame color := 'brown', fillPatt := 3, corner := 6), table, 1);
gr_line((new Frame penShape := 1), lead, 1);
gr_oval((new Frame color := 'orange', fill := 'yellow'), lamp, 1);
gr_panel('cable', state);

watch mouse { x := min(max(mouse.x - 60, 0), 280); y := min(max(mouse.y - 40, 0), 240) };
watch key {
  if key.name == 'ArrowLeft' -> x := x - 10 || key.name == 'ArrowRight' -> x := x + 10
  || key.name == 'ArrowUp' -> y := y - 10 || key.name == 'ArrowDown' -> y := y + 10 fi
};

print('the lamp is at', middle.x, middle.y); print(state);
x := 260; y := 220;
print('the lamp is at', middle.x, middle.y); print(state)
