% A seed fixes a run.
print(random(), random('uniform', 1, 2), random('normal', 0, 1), random('exponential', 2), random('triangular', 0, 1, 2));
print(random('gamma', 2, 1), random('weibull', 2, 1), random('lognormal', 0, 1), random('beta', 2, 3));
print(random('binomial', 10, 0.5), random('poisson', 3), random('chi_square', 3), random('f_distribution', 3, 4));
print(random('discrete', [0.5, 1], [1, 2]), random('continuous', [0, 1], [1, 2]), choice([1, 2, 3]), shuffle([1, 2, 3]));
set_seed(5); print(random())
