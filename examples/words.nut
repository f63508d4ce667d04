% Counts words by map and reduce: a mapper for each line, and a reducer for each share of the words.
class Mapper {
  var reducers: any;
  on Read(line) {
    words := split(lower(line));
    for i to length(words) do
      send reducers[1 + mod(length(words[i]), length(reducers))].Count(words[i])
    od;
    for i to length(reducers) do send reducers[i].Finished() od;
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
    words := keys(counts);
    for i to length(words) do push(ranking, [-counts[words[i]], words[i]]) od;
    reducers := reducers - 1;
    if reducers == 0 ->
      ranking := sort(ranking);
      for i to 4 do print(ranking[i][2], -ranking[i][1]) od
    fi
  }
}

lines := ['The pump fills the tank', 'the tank feeds the boiler', 'The boiler drives the pump and the pump hums'];
report := spawn Report reducers := 3;
for i to 3 do push(reducers, spawn Reducer report := report, mappers := length(lines)) od;
for i to length(lines) do
  mapper := spawn Mapper reducers := reducers;
  send mapper.Read(lines[i])
od
