use simulation;
class Job { var id: num; desk: any; on start { desk.acquire(); wait 4; desk.release(); print(id, now()) } }
class Giver { var shelf, bell: any; on start { bell.expect(); for k to 2 do shelf.put([k]) od } }
class Taker { var shelf: any; on start { for k to 2 do wait 1; print(shelf.take(), now()) od } }
desk := spawn Resource capacity := 2; for k to 3 do spawn Job k, desk od; simulate();
print(desk.waits.mean, desk.waits.most, desk.waits.count, desk.busy.average(), desk.queue.most);
shelf := spawn Store capacity := 1; bell := spawn Event; spawn Giver shelf, bell; spawn Taker shelf;
wait 3; bell.signal(); simulate();
t := new Tally; t.add(1); t.add(3); print(t.mean, t.deviation, t.least);
g := new Grid 5, 4; g.set(0, 0, 'a'); g.set(-1, 7, 'b'); g.set(2, 2, 'c'); g.clear(2, 2); print(g.around(5, 0), g.at(4, 3));
s := new Space side := 1; s.place('p', 0, 0); s.place('q', 3, 0); print(s.near(1, 0, 1.5)); s.lift('p'); print(s.near(1, 0, 1.5))
