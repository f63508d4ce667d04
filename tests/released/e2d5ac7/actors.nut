% Actors, the clock and definitions.
class Counter {
  var n: num;
  init n := 0;
  on Add(0) { print('nothing') }
  on Add(k) when k < 10 { n := n + k; print('n', n, 'at', now()) }
  on Freeze() { become Frozen }
}
class Frozen { var n: num; on Add(k) { print('frozen at', n); terminate } }
class Watcher { var counter: any; on start { await counter.n >= 3; print('seen at', now()) } }
class Writer { var id: num; lock: any; on start { grab lock { wait 2; print('writer', id, now()) } } }
c := spawn Counter; w := spawn Watcher counter := c;
send c.Add(0); send c.Add(1) after 1; send c.Add(2) after 2; send c.Add(50) after 3; send c.Freeze() after 4;
simulate(10);
spawn Writer 1, w; spawn Writer 2, w;
wait 5; print(now(), c); stop_all();

class Room { var length, width, floor: num; rel floor = length * width; }
room := new Room length := 5, width := 4;
keep room.floor;
tins is ceil(room.floor / coverage);
watch tins { print('tins', tins); todo { print('done') } }
coverage := 8; room.width := 6; room.width := 6.1; tins := 0; coverage := 1
