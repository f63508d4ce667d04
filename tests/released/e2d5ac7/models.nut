unit EUR; unit cent = 0.01 [EUR];
% A journey at one speed.
class Trip {
  var way: num [km]; % along the road
      time: num [min]; speed: num [km/h]; laps: num;
  init laps := 1;
  rel laps * way = speed * time; speed <= 40 [m/s];
}
class Fill { var price: num [cent/L]; volume: num [gal]; bill: num [EUR]; rel bill = price * volume; }
class Warm { var from, to: num [degC]; rise: num [K]; share: num [%]; rel rise = to - from; share = rise / 50 [K]; }
class Field { var width, length, area, fence: num; rel area = width * length; fence = 2 * (width + length); }
class Square { var x, y: num; rel y = x ^ 2; }
class Kepler { var m, e, anomaly: num; rel m = anomaly - e * sin(anomaly); }
class Thirds { var x, y, z: num; rel x + y + z = 1; x = y; 2 * z = x + y; }
class Shop {
  var chairs, tables: integer; profit: num;
  rel profit = 30 * chairs + 70 * tables;
      2 * chairs + 5 * tables <= 41; chairs >= 0; tables >= 0; chairs <= 4 * tables;
}
class Tank { var r, h, surface: num; rel pi * r ^ 2 * h = 2 * pi; surface = 2 * pi * r * (r + h); r > 0; h > 0; }
class Line { var x, y: num; rel y = 2 * x; }
class Tag { var name, label: text; is_on, is_off: bool; xs, twice: array of num;
  rel name, is_on, xs -> label, is_off, twice { label := upper(name); is_off := ~is_on; twice := concat(xs, xs) } }
class Broken { var a, b: num; rel a -> b { assert(a > 0, 'no'); b := a } }
class Stubborn { var a, b: num; guess a := 1; rel a -> b { b := a * a + 1 } }
class Spin { var a, b: num; rel a -> b { do true -> b := a od } }
