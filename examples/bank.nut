% A bank with two tellers and one queue, against the theory of such queues.
% `nut run bank.nut --runs 100` gives the mean wait with its confidence interval.
use simulation;

class Theory {
  var between, service, waiting: num [min];
  vir load: num;
  rel load = service / (2 * between);
      waiting = service * load ^ 2 / (1 - load ^ 2);
      0 < load < 1;
}

class Customer {
  var tellers, theory: any;
  on start {
    tellers.acquire();
    wait random('exponential', theory.service);
    tellers.release()
  }
}

class Door {
  var tellers, theory: any;
  on start {
    for k to 3000 do
      wait random('exponential', theory.between);
      customer := spawn Customer tellers, theory
    od
  }
}

theory := spawn Theory between := 3, service := 4;
theory.compute(waiting);
tellers := spawn Resource capacity := 2;
door := spawn Door tellers, theory;
simulate();
record('wait', tellers.waits.mean);
print('mean wait', format(tellers.waits.mean, 1), 'where theory says', theory.waiting);
print('tellers busy on average:', format(tellers.busy.average(), 2), 'and the longest queue:', tellers.queue.most)
