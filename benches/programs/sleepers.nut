% All are in the middle of a handler at once.
class Roll { var count: num; init count := 0; on Here() { count := count + 1 } }
class Sleeper { var roll: any; on start { wait 1 + random(); send roll.Here() } }
roll := spawn Roll;
for k to 1000000 do sleeper := spawn Sleeper roll := roll od;
simulate();
print(roll.count)
