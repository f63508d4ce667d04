class Decay { var x, y, a, k, c: num; rel y = a * exp(-k * x) + c; }
