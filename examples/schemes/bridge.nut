use circuits;

% A Wheatstone bridge that is a little out of balance. To find the `r4` that balances it, give `meter.i` as 0 instead.
class Bridge {
  var supply: Source emf := 10;
      r1: Resistor r := 100;
      r2: Resistor r := 200;
      r3: Resistor r := 300;
      r4: Resistor r := 680;
      meter: Resistor r := 50;
      ground: Ground;
  rel connect supply.plus, r1.plus, r3.plus;
      connect r1.minus, r2.plus, meter.plus;
      connect r3.minus, r4.plus, meter.minus;
      connect supply.minus, r2.minus, r4.minus, ground.pin;
  % scheme: supply 0,0; r1 8,-4 turned 90; r2 8,4 turned 90; r3 22,-4 turned 90; r4 22,4 turned 90; meter 16,0
  % scheme: ground 0,8
}
