use cycles;

% A heat pump with propane, which boils at 0 degC and condenses at 45 degC.
class HeatPump {
  var compressor: Compressor fluid := 'Propane', efficiency := 0.72;
      condenser: Cooler heat := 8 [kW], outlet.t := 45 [degC], outlet.x := 0;
      valve: Valve;
      evaporator: Heater outlet.t := 0 [degC], outlet.x := 1;
      cop: num; % the heat for each unit of work
  rel connect compressor.outlet, condenser.inlet;
      connect condenser.outlet, valve.inlet;
      connect valve.outlet, evaporator.inlet;
      connect evaporator.outlet, compressor.inlet;
      cop * compressor.power = condenser.heat;
  % scheme: compressor 11,0 turned 270; condenser 0,-6 mirrored; valve -11,0 turned 90; evaporator 0,6
}
