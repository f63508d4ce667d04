% Motion, springs, gears, beams and orbits. Gravity is standard unless `g` is given.

% Motion along a line with a constant acceleration.
class Motion {
  var distance: num [m];
      start, finish: num [m/s]; % the speeds at first and at last
      acceleration: num [m/s^2];
      time: num [s];
  rel finish = start + acceleration * time;
      distance = (start + finish) * time / 2;
      distance = start * time + acceleration * time ^ 2 / 2;
      distance = finish * time - acceleration * time ^ 2 / 2;
      finish ^ 2 = start ^ 2 + 2 * acceleration * distance;
      time > 0;
}

% A body under a net force, by Newton's second law.
class Body {
  var mass: num [kg]; force: num [N]; acceleration: num [m/s^2]; speed: num [m/s];
      momentum: num [kg*m/s];
      energy: num [J]; % kinetic
  rel force = mass * acceleration;
      momentum = mass * speed;
      energy = mass * speed ^ 2 / 2;
      mass > 0;
}

% A throw over level ground, without drag.
class Projectile {
  var speed: num [m/s];
      angle: num [deg]; % above the horizon
      height: num [m]; % of the start above the ground
      range: num [m];
      apex: num [m]; % the greatest height
      time: num [s]; % in the air
      g: num [m/s^2];
  init height := 0; g := 9.80665;
  rel range = speed * cos(angle) * time;
      height + speed * sin(angle) * time = g * time ^ 2 / 2;
      apex = height + (speed * sin(angle)) ^ 2 / (2 * g);
      speed > 0; 0 <= angle <= 90; time > 0; g > 0; height >= 0;
}

% A linear spring.
class Spring {
  var stiffness: num [N/m]; stretch: num [m]; force: num [N]; energy: num [J];
  rel force = stiffness * stretch;
      energy = force * stretch / 2;
      stiffness > 0;
}

% A spring in a network along one line. Its force is its tension.
class AxialSpring {
  super Spring;
  vir left, right: num [m]; % how far its ends have moved
  port left = (left, through -force); right = (right, through force);
  rel stretch = right - left;
}

% A force on a point of a network of springs.
class AxialLoad {
  var force: num [N];
      shift: num [m]; % how far the point has moved
  port point = (shift, through -force);
}

% A point of a network of springs that is held in its place. Its force is the reaction.
class Anchor {
  super AxialLoad;
  rel shift = 0;
}

% A mass on a linear spring, without damping.
class Oscillator {
  var mass: num [kg]; stiffness: num [N/m]; period: num [s]; frequency: num [Hz];
  rel period = 2 * pi * sqrt(mass / stiffness);
      frequency * period = 1;
      mass > 0; stiffness > 0;
}

% A turning shaft.
class Shaft {
  var speed: num [rpm]; torque: num [N*m]; power: num [W];
  rel power = torque * speed;
}

% A motor whose torque falls evenly with its speed.
class Motor {
  super Shaft;
  var stall: num [N*m]; % its torque at rest
      idle: num [rpm]; % its speed with no load
  port output = (speed, through -torque);
  rel torque = stall * (1 - speed / idle);
      stall > 0; idle > 0;
}

% Anything that takes torque from a shaft.
class Brake {
  super Shaft;
  port input = (speed, through torque);
}

% A spur gear.
class Gear {
  var teeth: num;
      module: num [mm];
      diameter: num [mm]; % of the pitch circle
  rel diameter = module * teeth;
      teeth > 0; module > 0;
}

% Anything that turns one shaft by another. Join or `connect` an `output` to the next `input` to make a chain.
class Drive {
  var input, output: Shaft;
      ratio: num; % turns of the input for one of the output
      efficiency: num;
  port input = (input.speed, through input.torque); output = (output.speed, through -output.torque);
  rel input.speed = ratio * output.speed;
      output.torque = efficiency * ratio * input.torque;
      output.power = efficiency * input.power;
      ratio > 0; 0 < efficiency <= 1;
      (1 - efficiency) * input.power >= 0; % driven backwards, its losses would be gains
}

% Two spur gears in mesh.
class GearPair {
  super Drive;
  var driver: Gear;
      driven: Gear module = driver.module;
      distance: num [mm]; % between their centres
  init efficiency := 1;
  rel ratio * driver.teeth = driven.teeth;
      distance = (driver.diameter + driven.diameter) / 2;
}

% Two pairs of gears, one driving the other.
class Gearbox {
  super Drive;
  var first: GearPair input = input;
      second: GearPair input = first.output, output = output;
  rel ratio = first.ratio * second.ratio;
      efficiency = first.efficiency * second.efficiency;
}

% The cross-section of a beam, for bending about its level axis.
class Section {
  var area: num [mm^2];
      inertia: num [mm^4]; % the second moment of area
      modulus: num [mm^3]; % the elastic section modulus
  rel area > 0; inertia > 0; modulus > 0;
}

% A solid rectangular section.
class RectangularSection {
  super Section;
  var width, height: num [mm];
  rel area = width * height;
      inertia = width * height ^ 3 / 12;
      modulus = width * height ^ 2 / 6;
      width > 0; height > 0;
}

% A round bar, or a tube if it has a bore.
class RoundSection {
  super Section;
  var diameter, bore: num [mm];
  init bore := 0;
  rel area = pi * (diameter ^ 2 - bore ^ 2) / 4;
      inertia = pi * (diameter ^ 4 - bore ^ 4) / 64;
      modulus = 2 * inertia / diameter;
      diameter > bore; bore >= 0;
}

% A slender, elastic beam with small deflections. Join `inertia` and `modulus` to those of a section.
class Beam {
  var span: num [m];
      load: num [N]; % at one point
      spread: num [N/m]; % along all of it
      elasticity: num [GPa]; % Young's modulus
      inertia: num [mm^4]; modulus: num [mm^3];
      moment: num [N*m]; % the greatest
      stress: num [MPa]; % the greatest
      deflection: num [mm]; % the greatest
  init spread := 0;
  rel moment = stress * modulus;
      span > 0; elasticity > 0; inertia > 0; modulus > 0;
}

% A beam that rests on its two ends, with its point load in the middle. Against a spread load the other way, the point
% load must be large enough for the middle to stay the worst place.
class SimpleBeam {
  super Beam;
  rel moment = load * span / 4 + spread * span ^ 2 / 8;
      deflection = (load * span ^ 3 / 48 + 5 * spread * span ^ 4 / 384) / (elasticity * inertia);
      load * (load + 0.65 * spread * span) >= 0; % or the middle is not the worst place
}

% A beam that is fixed at one end, with its point load at the other. Against a spread load the other way, the point
% load must be at most a third of that, or else outweigh it, for the ends to stay the worst places.
class Cantilever {
  super Beam;
  rel moment = load * span + spread * span ^ 2 / 2;
      deflection = (load * span ^ 3 / 3 + spread * span ^ 4 / 8) / (elasticity * inertia);
      (3 * load + spread * span) * (load + spread * span) >= 0; % or the ends are not the worst places
}

% The closed orbit of a light body around a heavy one, which is the Earth unless `mu` is given.
class Orbit {
  var mu: num [km^3/s^2]; % the heavy body's mass times the constant of gravitation
      axis: num [km]; % the semi-major one
      eccentricity: num;
      nearest, farthest: num [km]; % from the centre
      period: num [s];
      fastest, slowest: num [km/s];
  init mu := 398600.4418;
  rel period = 2 * pi * sqrt(axis ^ 3 / mu);
      nearest = axis * (1 - eccentricity);
      farthest = axis * (1 + eccentricity);
      fastest = sqrt(mu * (2 / nearest - 1 / axis));
      fastest * nearest = slowest * farthest;
      mu > 0; axis > 0; 0 <= eccentricity < 1;
}
