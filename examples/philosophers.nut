% Five philosophers share five forks. Each takes both of theirs in one `grab`, so none can deadlock.
class Fork {
  var busy: bool;
  init busy := false;
}

class Philosopher {
  var name: text; left, right: any; meals: num; hungry: num [min];
  init meals := 0; hungry := 0;
  on start {
    do true ->
      wait random('uniform', 5 [min], 25 [min]);
      since := now();
      grab left, right {
        assert(~left.busy & ~right.busy, 'a fork is in two hands');
        hungry := hungry + now() - since;
        left.busy := true; right.busy := true;
        wait 10 [min];
        left.busy := false; right.busy := false
      };
      meals := meals + 1
    od
  }
}

names := ['Avicenna', 'Confucius', 'Hypatia', 'Kant', 'Nagarjuna'];
for i to 5 do forks[i] := spawn Fork od;
for i to 5 do table[i] := spawn Philosopher names[i], forks[i], forks[1 + mod(i, 5)] od;
simulate(8 [h]);
for one in table do print(one.name, 'ate', one.meals, 'times and waited', format(one.hungry, 0)) od
