use geometry; use mechanics; use circuits; use thermal; use fluids; use finance; use calculus; use dynamics;
use simulation; use graphics; use constants;
class All { var
  c1: array of Segment; c2: array of Triangle; c3: array of RightTriangle; c4: array of Rectangle;
  c5: array of Trapezoid; c6: array of Circle; c7: array of Sector; c8: array of RegularPolygon;
  c9: array of Polygon; c10: array of Box; c11: array of Sphere; c12: array of Cylinder; c13: array of Cone;
  c14: array of Motion; c15: array of Body; c16: array of Projectile; c17: array of Spring;
  c18: array of Oscillator; c19: array of Shaft; c20: array of Gear; c21: array of Drive;
  c22: array of GearPair; c23: array of Gearbox; c24: array of Section; c25: array of RectangularSection;
  c26: array of RoundSection; c27: array of Beam; c28: array of SimpleBeam; c29: array of Cantilever;
  c30: array of Orbit; c31: array of TwoPole; c32: array of Resistor; c33: array of Source;
  c34: array of Node; c35: array of Series; c36: array of Parallel; c37: array of Diode;
  c38: array of Capacitor; c39: array of RC; c40: array of RLC; c41: array of IdealGas; c42: array of Process;
  c43: array of Isothermal; c44: array of Isobaric; c45: array of Isochoric; c46: array of Adiabatic;
  c47: array of Heating; c48: array of Conductor; c49: array of Layer; c50: array of Film; c51: array of Wall;
  c52: array of Radiation; c53: array of Stream; c54: array of Exchanger; c55: array of Counterflow;
  c56: array of ParallelFlow; c57: array of Station; c58: array of Bernoulli; c59: array of Orifice;
  c60: array of Friction; c61: array of Pipe; c62: array of Pump; c63: array of SeriesPipes;
  c64: array of ParallelPipes; c65: array of SimpleInterest; c66: array of CompoundInterest;
  c67: array of EffectiveRate; c68: array of Loan; c69: array of Savings; c70: array of PresentValue;
  c71: array of InternalRate; c72: array of Sum; c73: array of Integral; c74: array of Derivative;
  c75: array of Root; c76: array of Minimum; c77: array of Maximum; c78: array of Interpolation;
  c79: array of Integrator; c80: array of Lag; c81: array of Controller; c82: array of Limiter;
  c83: array of System; c84: array of FixedStep; c85: array of Until; c86: array of Adaptive;
  c87: array of Tally; c88: array of Level; c90: array of Resource; c91: array of Store; c92: array of Event;
  c93: array of Grid; c94: array of Space; c97: array of Rect; c98: array of Frame; c99: array of Mouse;
  c100: array of Key; c101: array of Constants;
}
print('found')
