use fluids;

% A pump lifts water from a well into a ring main, which feeds a village and fills a tower.
class Network {
  var well: Reservoir head := 0;
      pump: Pump shutoff := 60, runout := 80 [L/s], efficiency := 0.75;
      main: Pipe length := 500, diameter := 200 [mm], roughness := 0.05;
      north: Pipe length := 800, diameter := 150 [mm], roughness := 0.05;
      south: Pipe length := 600, diameter := 125 [mm], roughness := 0.05;
      cross: Pipe length := 300, diameter := 100 [mm], roughness := 0.05;
      tower: Reservoir head := 30;
      village: Demand flow := 20 [L/s];
  rel connect well.outlet, pump.inlet;
      connect pump.outlet, main.inlet;
      connect main.outlet, north.inlet, south.inlet;
      connect north.outlet, cross.inlet, tower.outlet;
      connect south.outlet, cross.outlet, village.inlet;
  % scheme: well 0,-3; pump 6,0; main 14,0; north 23,-5; south 23,5; cross 30,0 turned 90; tower 35,-8
  % scheme: village 35,5
}
