% Rabbits and foxes, each an actor with a life of its own. Rabbits breed while there is grass,
% and a fox that finds no rabbit for too long starves.
class Meadow {
  var rabbits: any; foxes: num;
  init rabbits := map(); foxes := 0;
}

class Rabbit {
  var meadow: any;
  on start { meadow.rabbits[self] := self; send self.Breed() after random('exponential', 1) }
  on Breed() {
    if random() > length(meadow.rabbits) / 400 -> kit := spawn Rabbit meadow := meadow fi;
    send self.Breed() after random('exponential', 1)
  }
  on Caught() { terminate }
}

class Fox {
  var meadow: any; strength: num;
  init strength := 4;
  on start {
    meadow.foxes := meadow.foxes + 1;
    do strength > 0 ->
      wait random('exponential', 0.2);
      strength := strength - 1;
      if random() < length(meadow.rabbits) / 300 ->
        prey := remove(meadow.rabbits, choice(meadow.rabbits));
        send prey.Caught();
        strength := strength + 2
      fi;
      if strength >= 8 -> strength := 4; cub := spawn Fox meadow := meadow fi
    od;
    meadow.foxes := meadow.foxes - 1;
    terminate
  }
}

meadow := spawn Meadow;
for i to 150 do rabbit := spawn Rabbit meadow := meadow od;
for i to 20 do fox := spawn Fox meadow := meadow od;
for year := 2 step 2 to 20 do
  simulate(year);
  print('year', year, 'rabbits', length(meadow.rabbits), 'foxes', meadow.foxes)
od
