% The two resistors of the E12 series that come nearest to a wanted voltage, under a load.

fun e12() = [1000, 1200, 1500, 1800, 2200, 2700, 3300, 3900, 4700, 5600, 6800, 8200];
fun parallel(a, b) = a * b / (a + b);

class Divider {
  var supply, out, wanted, miss: num [V];
      upper, lower, load: num [ohm];
  rel out = supply * parallel(lower, load) / (upper + parallel(lower, load));
      upper in e12(); lower in e12();
      miss = abs(out - wanted);
}

d := new Divider supply := 12, wanted := 3.3, load := 22 [kohm];
d.minimize(miss);
print(d.upper, d.lower, d.out)
