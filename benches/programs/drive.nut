% What a drive in an electric car costs: 20 laws, of which some are turned around on the way to `cost`.
class Law {
  var speed, mass, slope, wind, distance, angle, weight, normal, rolling, climbing, air, drag, force, power, turning,
      torque, current, heat, warming, efficiency, drawn, time, energy, charge, cost: num;
  rel angle = atan(slope);
      weight = mass * 9.80665;
      normal = weight * cos(angle);
      rolling = 0.011 * normal * (1 + speed / 160);
      climbing = weight * sin(angle);
      speed = air - wind;
      drag = 0.5 * 1.204 * 0.29 * 2.2 * air ^ 2;
      force = rolling + climbing + drag;
      power = force * speed;
      speed = turning * 0.32 / 9;
      power = torque * turning;
      torque = 0.6 * current;
      heat = 0.04 * current ^ 2 + 0.02 * turning * sqrt(turning);
      warming = heat / 45;
      efficiency = 0.97 * exp(-warming / 900);
      power + heat = efficiency * drawn;
      distance = speed * time;
      energy = drawn * time;
      energy = 0.9 * charge * 3.6e6;
      cost = 0.31 * charge;
      speed > 0; mass > 0;
}
