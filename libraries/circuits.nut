% Electric circuits, direct and alternating, and simple transients. For any network, `connect` the ports
% `plus` and `minus` of its parts, and give one end a potential or connect it to a `Ground`.

% A part with two ends. The current flows through it from `high` to `low`.
class TwoPole {
  var u: num [V]; % the voltage across it
      i: num [A]; % the current through it
  vir high, low: num [V]; % the potentials of its ends
  port plus = (high, through i); minus = (low, through -i);
  rel u = high - low;
}

% A resistor that follows Ohm's law. From its power and resistance, the voltage is taken to be positive.
class Resistor {
  super TwoPole;
  var r: num [ohm];
      p: num [W]; % the heat that it gives off
  rel u = i * r;
      p = u * i;
      p = i ^ 2 * r;
      p * r = u ^ 2;
      r >= 0;
}

% A source of voltage with an inner resistance. Unlike in other parts, its current flows out at `high`.
class Source {
  super TwoPole;
  var emf: num [V]; % the voltage with no load
      r: num [ohm];
      p: num [W]; % the power that it delivers
  port plus = (high, through -i); minus = (low, through i);
  init r := 0;
  rel u = emf - i * r;
      p = u * i;
      r >= 0;
}

% A source that drives the current `i` out at `high`, whatever the voltage.
class CurrentSource {
  super TwoPole;
  var p: num [W]; % the power that it delivers
  port plus = (high, through -i); minus = (low, through i);
  rel p = u * i;
}

% The point from which potentials are counted.
class Ground {
  var i: num [A]; % the current into it
  vir potential: num [V];
  port pin = (potential, through i);
  rel potential = 0;
}

% A junction of up to four wires, whose currents are counted toward it.
class Node {
  var potential: num [V];
      i1, i2, i3, i4: num [A]; % set those of missing wires to 0
  rel i1 + i2 + i3 + i4 = 0;
}

% Two resistors, one after the other, as one. It is also a voltage divider.
class Series {
  super Resistor;
  var first: Resistor i = i, high = high;
      second: Resistor i = i, high = first.low, low = low;
  rel r = first.r + second.r;
      u = first.u + second.u;
}

% Two resistors side by side, as one.
class Parallel {
  super Resistor;
  var first: Resistor u = u, high = high, low = low;
      second: Resistor u = u, high = high, low = low;
  rel r * (first.r + second.r) = first.r * second.r;
      i = first.i + second.i;
      first.r > 0; second.r > 0;
}

% A junction diode by Shockley's law, short of breakdown and without series resistance.
class Diode {
  super TwoPole;
  var saturation: num [A]; % the current in reverse
      ideality: num; % from 1 to 2
      t: num [K];
  init saturation := 1e-12; ideality := 1; t := 300;
  rel i = saturation * (exp(u / (ideality * t * 8.617333262e-5 [V/K])) - 1);
      saturation > 0; ideality > 0; t > 0;
}

% An ideal capacitor.
class Capacitor {
  var c: num [F]; u: num [V]; charge: num [C]; energy: num [J];
  rel charge = c * u;
      energy = charge * u / 2;
      c > 0;
}

% A capacitor that is charged or discharged through a resistor, from a steady supply.
class RC {
  var r: num [ohm]; c: num [F];
      tau: num [s]; % the time constant
      cutoff: num [Hz]; % where it halves the power, as a filter
      supply: num [V];
      start: num [V]; % across the capacitor at first
      time: num [s];
      u: num [V]; % across the capacitor after that time
      i: num [A];
  init start := 0;
  rel tau = r * c;
      cutoff = 1 / (2 * pi * tau);
      u = supply + (start - supply) * exp(-time / tau);
      supply = u + i * r;
      r > 0; c > 0; time >= 0;
}

% A resistor, a coil and a capacitor in series, on a sine wave. Voltage and current are both rms or both peak.
class RLC {
  var r: num [ohm]; l: num [H]; c: num [F];
      frequency: num [Hz];
      reactance, impedance: num [ohm];
      phase: num [deg]; % by which the voltage leads
      u: num [V]; i: num [A];
      resonance: num [Hz];
      quality: num;
  rel reactance = 2 * pi * frequency * l - 1 / (2 * pi * frequency * c);
      impedance ^ 2 = r ^ 2 + reactance ^ 2;
      phase = atan(reactance / r);
      u = i * impedance;
      resonance = 1 / (2 * pi * sqrt(l * c));
      quality = sqrt(l / c) / r;
      r > 0; l > 0; c > 0; frequency > 0; impedance > 0;
}

% A part with two ends, on a sine wave. Its voltage and current are phasors, both rms. Connected parts share their
% frequency.
class AcTwoPole {
  var u: complex [V]; % the voltage across it
      i: complex [A]; % the current through it, from `high` to `low`
      frequency: num [Hz];
  vir high, low: complex [V]; % the potentials of its ends
  port plus = (high, frequency, through i); minus = (low, frequency, through -i);
  rel u = high - low;
      frequency > 0;
}

% Any linear load on a sine wave.
class Impedance {
  super AcTwoPole;
  var z: complex [ohm];
      power: complex [VA]; % that it takes: the real part is active, and the other reactive
  rel u = z * i;
      power = u * conj(i);
}

% A resistor on a sine wave.
class AcResistor {
  super Impedance;
  var r: num [ohm];
  rel z = r;
      r >= 0;
}

% An ideal coil on a sine wave.
class AcInductor {
  super Impedance;
  var l: num [H];
  rel z = 2j * pi * frequency * l;
      l > 0;
}

% An ideal capacitor on a sine wave.
class AcCapacitor {
  super Impedance;
  var c: num [F];
  rel z = 1 / (2j * pi * frequency * c);
      c > 0;
}

% A source of a sine wave with an inner impedance. Unlike in other parts, its current flows out at `high`.
class AcSource {
  super AcTwoPole;
  var emf: complex [V]; % the voltage with no load
      z: complex [ohm];
      power: complex [VA]; % that it delivers
  port plus = (high, frequency, through -i); minus = (low, frequency, through i);
  init z := 0;
  rel u = emf - z * i;
      power = u * conj(i);
}

% The point from which the potentials of a sine wave are counted.
class AcGround {
  var i: complex [A]; % the current into it
  vir potential: complex [V]; frequency: num [Hz];
  port pin = (potential, frequency, through i);
  rel potential = 0;
}
