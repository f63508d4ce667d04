% A refrigerator with carbon dioxide, which gives off its heat above the critical pressure. Which pressure is best?
use cycles;

class Refrigerator {
  var compressor: Compressor fluid := 'CarbonDioxide', efficiency := 0.7;
      cooler: Cooler outlet.t := 38 [degC];
      valve: Valve;
      evaporator: Heater outlet.t := -5 [degC], outlet.x := 1;
      high: num [bar]; cop: num;
  rel connect compressor.outlet, cooler.inlet; connect cooler.outlet, valve.inlet;
      connect valve.outlet, evaporator.inlet; connect evaporator.outlet, compressor.inlet;
      cooler.inlet.p = high; cop * compressor.work = evaporator.q;
}

usual := new Refrigerator high := 90;
usual.compute(cop);
print('at 90 bar the COP is', format(usual.cop, 5));

best := new Refrigerator;
best.maximize(cop);
print('at', format(best.high, 3), 'it is', format(best.cop, 5))
