% A gas turbine, with real air throughout.
use cycles;

class GasTurbine {
  var compressor: Compressor fluid := 'Air', efficiency := 0.85, inlet.p := 1 [atm], inlet.t := 15 [degC];
      burner: Heater outlet.t := 1200 [degC];
      turbine: Turbine efficiency := 0.9, outlet.p := 1 [atm];
      exhaust: num [degC]; efficiency: num;
  alias ratio = compressor.ratio;
  rel connect compressor.outlet, burner.inlet; connect burner.outlet, turbine.inlet;
      turbine.outlet.t = exhaust;
      efficiency * burner.q = turbine.work - compressor.work;
}

simple := new GasTurbine ratio := 14;
simple.compute(efficiency, exhaust);
print('efficiency', format(simple.efficiency, 6), 'with the exhaust at', format(simple.exhaust, 4));

combined := new GasTurbine exhaust := 600;
combined.compute(ratio);
print('for an exhaust at 600 degC, the pressure ratio is', format(combined.ratio, 5))
