% How much water must run through a cooler to bring oil down to 50 degC, and what does its pipe cost in pressure?
use thermal; use fluids;

class Cooler {
  var exchanger: Counterflow conductance := 1500;
      pipe: Pipe length := 12, diameter := 0.02, fittings := 6;
      oil_in, oil_out, water_in, water_out: num [degC];
  init exchanger.hot.rate := 0.6; exchanger.hot.capacity := 1900; exchanger.cold.capacity := 4180;
  rel exchanger.hot.inlet = oil_in; exchanger.hot.outlet = oil_out;
      exchanger.cold.inlet = water_in; exchanger.cold.outlet = water_out;
      exchanger.cold.rate = pipe.density * pipe.flow;
}

cooler := new Cooler oil_in := 90, oil_out := 50, water_in := 20;
cooler.compute(water_out, pipe.drop);
print('water:', format(cooler.exchanger.cold.rate, 3), 'leaving at', format(cooler.water_out, 1));
print('pressure drop:', format(cooler.pipe.drop / 1 [kPa], 1), 'kPa')
