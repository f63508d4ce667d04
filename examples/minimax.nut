% The line through the origin that is never far from sin(x) between 0 and pi / 2: the least, over slopes,
% of the greatest error, over x. The planner nests one search in the other.
use calculus;

class Fit {
  var best: Minimum lo := 0, hi := 1;
      worst: Maximum lo := 0, hi := pi / 2;
  rel worst.y = abs(sin(worst.x) - best.x * worst.x);
      best.y = worst.value;
}

fit := new Fit;
fit.compute(best.at, best.value);
print('slope', format(fit.best.at, 5), 'is off by at most', format(fit.best.value, 5))
