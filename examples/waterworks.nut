% A pump feeds two tanks at different heights through a main and two branches. Where does it settle?
use fluids; use finance;

class Works {
  var pump: Pump shutoff := 45, runout := 0.05, efficiency := 0.7, low := 0;
      main: Pipe length := 400, diameter := 0.15, roughness := 0.05, high = pump.high, flow = pump.flow;
      east: Pipe length := 250, diameter := 0.1, roughness := 0.05, high = main.low, low := 20;
      west: Pipe length := 600, diameter := 0.1, roughness := 0.05, high = main.low, low := 12;
      bills: Loan rate := 0.05, periods := 15;
  rel main.flow = east.flow + west.flow;
      bills.payment = pump.power * 4000 [h] * 0.2 [1/kWh];
}

works := new Works;
works.compute(east.flow, west.flow, pump.power, bills.principal);
print('east:', format(works.east.flow / 1 [L/s], 1), 'L/s, west:', format(works.west.flow / 1 [L/s], 1), 'L/s');
print('the pump lifts', format(works.pump.head, 1), 'with', format(works.pump.power, 0));
print('15 years of its power are worth', format(works.bills.principal, 0), 'today')
