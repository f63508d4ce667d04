% Samples, the normal distribution and straight lines through points. The values are plain numbers in any one unit.

% The mean and the spread of some values. One that is left out as nil can be found from the mean.
class Sample {
  var count: integer;
      xs: array count of num; % the values
      mean: num;
      deviation: num; % the standard deviation, with count - 1 degrees of freedom
  vir variance: num;
      error: num; % the standard error of the mean
      least, greatest: num;
  rel mean = mean(xs);
      variance = sum((x - mean) ^ 2 for x in xs) / (count - 1);
      deviation = sqrt(variance);
      error = deviation / sqrt(count);
      least = min(xs); greatest = max(xs);
      count >= 2;
}

% The normal distribution. Given a probability, it finds the quantile.
class Normal {
  var mean: num;
      deviation: num; % the standard deviation
      x: num;
      below: num; % the probability of a value less than x
  vir above: num; % the probability of a value greater than x
      z: num; % how many deviations x lies above the mean
  rel x = mean + z * deviation;
      below = normal_cdf(z);
      above = normal_cdf(-z);
      deviation > 0;
}

% The confidence interval of a mean, where the deviation of single values is known or there are many of them.
class Confidence {
  var mean: num;
      deviation: num; % of a single value
      count: num; % the number of values
      level: num; % the probability that the interval holds the true mean
      margin: num; % half its width
  vir low, high: num; % its ends
  rel level = erf(margin * sqrt(count / 2) / deviation);
      low = mean - margin; high = mean + margin;
      deviation > 0; count > 0; margin > 0;
}

% The straight line of least squares through some points.
class Regression {
  var count: integer;
      xs, ys: array count of num;
      slope, intercept: num;
  vir correlation: num;
      x, y: num; % the means
  rel x = mean(xs); y = mean(ys);
      slope * sum((xs - x) ^ 2) = dot(xs - x, ys - y);
      y = intercept + slope * x;
      correlation * norm(xs - x) * norm(ys - y) = dot(xs - x, ys - y);
      count >= 2;
}
