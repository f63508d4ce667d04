% Factorials by messages. What is left to do travels with the question as a function, so two questions interleave.
class Factorial {
  on Ask(0, finish) { print(finish(1)) }
  on Ask(n, finish) { send self.Ask(n - 1, fun(m) = finish(n * m)) }
}

factorial := spawn Factorial;
for n in [6, 3] do send factorial.Ask(n, fun(m) = rech(n) + '! is ' + rech(m)) od
