% A strain gauge on a cantilever, in a bridge circuit: from the reading of the meter to the load on the beam.
use circuits; use mechanics;

class Scale {
  var supply: Source emf := 5, r := 1, low := 0;
      a: Resistor r := 350, high = supply.high;
      b: Resistor r := 350, high = a.low, low = supply.low;
      c: Resistor r := 350, high = supply.high;
      gauge: Resistor high = c.low, low = supply.low;
      meter: Resistor r := 10000, high = c.low, low = a.low;
      section: RectangularSection width := 20, height := 5;
      beam: Cantilever span := 0.2, elasticity := 70, inertia = section.inertia, modulus = section.modulus;
  rel supply.i = a.i + c.i;
      a.i + meter.i = b.i;
      c.i = meter.i + gauge.i;
      gauge.r = 350 [ohm] * (1 + 2.1 * beam.stress / beam.elasticity);
}

scale := new Scale;
scale.meter.u := 1.5 [mV];
scale.compute(beam.load, beam.deflection);
print('gauge:', format(scale.gauge.r, 3));
print('load:', format(scale.beam.load, 2), 'bending it by', format(scale.beam.deflection, 2))
