% Electric vans that work out each trip from their own equations, as the wind and their loads change.
% The same laws give the time at the speed limit, or else the speed that the battery still allows.
class Van {
  var name: text; weather: any;
      way: num [km]; speed, wind: num [km/h]; time: num [min];
      load: num [kg]; force: num [N]; energy, charge: num [kWh];
  init charge := 30;
  rel way = speed * time;
      force = 0.012 * (2000 [kg] + load) * 9.81 [m/s^2] + 0.9 [kg/m] * (speed + wind) ^ 2;
      0.85 * energy = force * way;
      speed > 0;
  on Deliver(distance, cargo) {
    way := distance; load := cargo; wind := weather.wind;
    energy := nil; speed := 90;
    self.compute(energy);
    if energy > charge ->
      speed := nil; force := nil; time := nil; energy := charge;
      if ~self.compute(speed) -> print(name, 'cannot make', way, 'on', format(charge, 1)); exit fi
    fi;
    self.compute(time);
    wait time;
    charge := charge - energy;
    print(format(now(), 0), name, 'did', way, 'at', format(speed, 0), 'and has', format(charge, 1))
  }
}

class Weather {
  var wind: num [km/h];
  init wind := 0;
  on start { wait 20 [min]; wind := 25 }
}

weather := spawn Weather;
north := spawn Van name := 'North', weather := weather;
south := spawn Van name := 'South', weather := weather;
send north.Deliver(45 [km], 800 [kg]); send north.Deliver(60 [km], 0);
send south.Deliver(80 [km], 300 [kg]); send south.Deliver(120 [km], 500 [kg])
