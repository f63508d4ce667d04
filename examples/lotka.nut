% Predators and prey as differential equations. The laws are written as a textbook has them, for growth per
% head; the planner turns them into the right-hand side. The last column is a constant of the motion.
use dynamics;

class Forest {
  super FixedStep;
  var hares: Integrator start := 40;
      lynxes: Integrator start := 9;
  rel hares.rate / hares.state = 0.6 - 0.03 * lynxes.state;
      lynxes.rate / lynxes.state = 0.02 * hares.state - 0.8;
}

forest := new Forest duration := 10, steps := 200;
forest.compute(trajectory);
for k := 1 step 40 to 201 do
  row := forest.trajectory[k];
  constant := 0.02 * row[2] - 0.8 * ln(row[2]) + 0.03 * row[3] - 0.6 * ln(row[3]);
  print('year', row[1], 'hares', format(row[2], 1), 'lynxes', format(row[3], 1), format(constant, 6))
od
