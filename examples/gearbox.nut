% Sizes the last gear of a winch, so that a motor lifts a load at a set speed, and checks the drum's shaft.
use mechanics; use geometry;

class Winch {
  var box: Gearbox;
      drum: Circle;
      shaft: RoundSection diameter := 40;
      mass: num [kg]; lift: num [m/s]; shear: num [MPa];
  init box.first.efficiency := 0.97; box.second.efficiency := 0.97;
  rel lift = box.output.speed * drum.radius;
      box.output.torque = mass * 9.81 [m/s^2] * drum.radius;
      shear = box.output.torque / (2 * shaft.modulus);
}

winch := new Winch mass := 250, lift := 0.75;
winch.drum.diameter := 200 [mm];
winch.box.input.speed := 1450;
winch.box.first.driver.teeth := 18; winch.box.first.driven.teeth := 81; winch.box.second.driver.teeth := 20;
winch.compute(box.second.driven.teeth, box.input.power, shear);
print('teeth on the last gear:', format(winch.box.second.driven.teeth, 1));
print('motor power:', format(winch.box.input.power, 0));
print('shear in the shaft:', format(winch.shear, 1))
