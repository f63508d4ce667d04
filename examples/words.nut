% Counts words by map and reduce: a mapper for each line, and a reducer for each share of the words.
class Mapper {
  var reducers: any;
  on Read(line) {
    for word in split(lower(line)) do send reducers[1 + mod(length(word), length(reducers))].Count(word) od;
    for reducer in reducers do send reducer.Finished() od;
    terminate
  }
}

class Reducer {
  var counts, report: any; mappers: num;
  init counts := map();
  on Count(word) { counts[word] := get(counts, word, 0) + 1 }
  on Finished() {
    mappers := mappers - 1;
    if mappers == 0 -> send report.Add(counts); terminate fi
  }
}

class Report {
  var ranking: array of any; reducers: num;
  on Add(counts) {
    for word in counts do push(ranking, [-counts[word], word]) od;
    reducers := reducers - 1;
    if reducers == 0 ->
      ranking := sort(ranking);
      for i to 4 do print(ranking[i][2], -ranking[i][1]) od
    fi
  }
}

lines := ['The pump fills the tank', 'the tank feeds the boiler', 'The boiler drives the pump and the pump hums'];
report := spawn Report reducers := 3;
reducers := [spawn Reducer report := report, mappers := length(lines) for i to 3];
for line in lines do
  mapper := spawn Mapper reducers := reducers;
  send mapper.Read(line)
od
