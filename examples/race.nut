% Runners warm up for as long as each likes, and still start together.
class Runner {
  var lane: num;
  on start { wait random('uniform', 1, 100); await fired; print('lane', lane, 'starts at', now()) }
}

shared fired := false;
for lane to 4 do spawn Runner lane od;
wait 110; fired := true
