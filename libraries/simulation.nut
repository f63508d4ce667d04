% Parts for simulations with actors. Spawn one, hand it to the actors that share it, and call its relations from
% their handlers, as in `teller.acquire(); wait 5; teller.release()`. Never pass them `nil`: as in any call of a
% relation, that stands for the value that the parameter had last.

% Statistics of values that come one at a time. `add(x)` takes one in.
class Tally {
  var count, mean: num;
      deviation: num; % of a sample; nil below two values
      least, most: num;
  vir x: any; squares: any;
  init count := 0; squares := 0;
  rel add: x -> {
    self.count := self.count + 1;
    if self.count == 1 -> self.mean := x; self.least := x; self.most := x; exit fi;
    step := x - self.mean;
    self.mean := self.mean + step / self.count;
    self.squares := self.squares + step * (x - self.mean);
    self.deviation := sqrt(self.squares / (self.count - 1));
    self.least := min(self.least, x); self.most := max(self.most, x)
  };
}

% A value that stays as it was set, from 0 at first. `set(x)` changes it, and `average()` is its mean over time.
class Level {
  var value, most: num;
  vir x, mean: any; area, since, began: any; is_set: bool;
  init value := 0; most := 0; area := 0; since := now(); began := now(); is_set := false;
  rel set: x -> {
        if self.is_set -> self.area := self.area + self.value * (now() - self.since); self.most := max(self.most, x)
        || now() == self.began -> self.most := x
        || true -> self.most := max(0, x)
        fi;
        self.since := now(); self.value := x; self.is_set := true
      };
      average: -> mean {
        mean := if now() == self.began -> self.value
                || true -> (self.area + self.value * (now() - self.since)) / (now() - self.began) fi
      };
}

% Handlers that wait in line. `join()` waits until a `call()` reaches it; those who came first go first.
class Line {
  var length: num;
  vir tickets: any; issued: num;
  init length := 0; tickets := map(); issued := 0;
  rel join: -> {
        self.issued := self.issued + 1; self.length := self.length + 1;
        ticket := [false]; self.tickets[self.issued] <- ticket;
        await ticket[1]
      };
      call: -> {
        if self.length > 0 ->
          self.length := self.length - 1;
          ticket <- remove(self.tickets, self.issued - self.length); ticket[1] := true
        fi
      };
}

% Servers with one queue. `acquire()` waits for a free one, and `release()` gives it back.
class Resource {
  var capacity: integer; % set before its first use
      busy: Level; % the servers in use
      queue: Level; % the handlers that wait
      waits: Tally; % how long each waited
  vir line: Line;
  init capacity := 1;
  rel acquire: -> {
        arrived := now();
        if self.busy.value < self.capacity -> self.busy.set(self.busy.value + 1)
        || true -> self.queue.set(self.line.length + 1); self.line.join()
        fi;
        self.waits.add(now() - arrived)
      };
      release: -> {
        assert(self.busy.value > 0, 'a resource is released more often than it was acquired');
        if self.line.length > 0 -> self.line.call(); self.queue.set(self.line.length)
        || true -> self.busy.set(self.busy.value - 1)
        fi
      };
}

% A buffer that is first in, first out. `put(item)` waits for room, and `take()` for an item, which it gives.
class Store {
  var capacity: num;
      size: Level; % the items in it
  vir item: any; items: any; first, free, ready: num; givers, takers: Line;
  init capacity := 1e15; items := map(); first := 1; free := 0; ready := 0;
  rel put: item -> {
        if self.capacity + self.free >= 1 -> self.free := self.free - 1 || true -> self.givers.join() fi;
        self.items[self.first + length(self.items)] <- item; self.size.set(length(self.items));
        if self.takers.length > 0 -> self.takers.call() || true -> self.ready := self.ready + 1 fi
      };
      take: -> item {
        if self.ready > 0 -> self.ready := self.ready - 1 || true -> self.takers.join() fi;
        item <- remove(self.items, self.first); self.first := self.first + 1; self.size.set(length(self.items));
        if self.givers.length > 0 -> self.givers.call() || true -> self.free := self.free + 1 fi
      };
}

% Something that happens now and then. `expect()` waits for the next `signal()`, which wakes all who wait.
class Event {
  var count: num; % the signals so far
  init count := 0;
  rel signal: -> { self.count := self.count + 1 };
      expect: -> { seen := self.count; await self.count > seen };
}

% Cells on a torus, counted from 0; any other whole coordinates wrap around. `set(x, y, what)`, `clear(x, y)` and
% `at(x, y)` work on one cell. `around(x, y)` gives what the eight cells next to it hold.
class Grid {
  var width, height: integer;
  vir x, y, index: num; what: any; cells: any;
  init cells := map();
  rel cell: x, y -> index {
        index := mod(mod(x, self.width) + self.width, self.width) + self.width * mod(mod(y, self.height) + self.height, self.height)
      };
      set: x, y, what -> { self.cells[cell(x, y)] := what; what := nil };
      clear: x, y -> { remove(self.cells, cell(x, y)) };
      at: x, y -> what { what := self.cells[cell(x, y)] };
      around: x, y -> what {
        found := new array of any; column := x; row := y;
        for i := -1 to 1 do for j := -1 to 1 do
          one := self.cells[cell(column + i, row + j)];
          if one /= nil & (i /= 0 | j /= 0) -> push(found, one) fi
        od od;
        what := found
      };
}

% Actors at points of the plane, sorted into squares so that a search looks only at those near by.
% `place(who, x, y)` puts or moves one, `lift(who)` takes it away, and `near(x, y, radius)` gives those in reach.
class Space {
  var side: num; % of a square; about the usual radius is best
  vir who, found: any; x, y, radius: num; squares, homes: any;
  init squares := map(); homes := map();
  rel lift: who -> {
        home := remove(self.homes, who);
        if home /= nil -> remove(self.squares[home], who); if length(self.squares[home]) == 0 -> remove(self.squares, home) fi fi
      };
      place: who, x, y -> {
        lift(who);
        home := [floor(x / self.side), floor(y / self.side)];
        if self.squares[home] == nil -> self.squares[home] := map() fi;
        self.squares[home][who] := [x, y, who]; self.homes[who] := home
      };
      near: x, y, radius -> found {
        found := new array of any;
        for i := floor((x - radius) / self.side) to floor((x + radius) / self.side) do
          for j := floor((y - radius) / self.side) to floor((y + radius) / self.side) do
            for one in values(get(self.squares, [i, j], map())) do
              if (one[1] - x) ^ 2 + (one[2] - y) ^ 2 <= radius ^ 2 -> push(found, one[3]) fi
            od
          od
        od
      };
}
