use mechanics;

% A motor drives a conveyor through two pairs of gears. How fast does it run under its load?
class Conveyor {
  var motor: Motor stall := 40, idle := 1500;
      first: GearPair driver.teeth := 18, driven.teeth := 81, driver.module := 2, efficiency := 0.97;
      second: GearPair driver.teeth := 20, driven.teeth := 70, driver.module := 3, efficiency := 0.97;
      belt: Brake torque := 120;
  rel connect motor.output, first.input;
      connect first.output, second.input;
      connect second.output, belt.input;
  % scheme: motor 0,0; first 10,1; second 20,3; belt 30,4
}
