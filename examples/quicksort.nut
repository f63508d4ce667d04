% Quicksort in which each half of a list goes to an actor of its own.
% Splitting takes a unit of time for each element, so the clock shows what concurrency saves.
class Sorter {
  var parent: any; side, pivot: num; lower, upper: any;
  on Sort(list) when length(list) <= 1 { send parent.Sorted(side, list); terminate }
  on Sort(list) {
    wait length(list);
    pivot := list[1];
    halves := [[x for x in slice(list, 2) if x < pivot], [x for x in slice(list, 2) if x >= pivot]];
    for half to 2 do
      child := spawn Sorter parent := self, side := half;
      send child.Sort(halves[half])
    od
  }
  on Sorted(1, list) { lower := list; send self.Join() }
  on Sorted(2, list) when lower /= nil { upper := list }
  on Join() when upper /= nil { send parent.Sorted(side, concat(lower, [pivot], upper)); terminate }
}

class Client {
  var list: any;
  on start {
    sorter := spawn Sorter parent := self, side := 1;
    send sorter.Sort(list)
  }
  on Sorted(side, sorted) {
    assert(sorted == sort(list));
    print(sorted);
    print('sorted at time', now())
  }
}

client := spawn Client list := [31, 4, 15, 92, 65, 35, 8, 97, 9, 32, 38, 46, 26, 43, 3, 83]
