% Three problems of the Test Set for IVP Solvers (Mazzia and Magherini).
class Robertson {
  var y1, y2, y3: num;
  init y1 := 1; y2 := 0; y3 := 0;
  rel der(y1) = -0.04 * y1 + 1e4 * y2 * y3;
      der(y2) = 0.04 * y1 - 1e4 * y2 * y3 - 3e7 * y2 ^ 2;
      der(y3) = 3e7 * y2 ^ 2;
}

class Hires {
  var y1, y2, y3, y4, y5, y6, y7, y8: num;
  init y1 := 1; y2 := 0; y3 := 0; y4 := 0; y5 := 0; y6 := 0; y7 := 0; y8 := 0.0057;
  rel der(y1) = -1.71 * y1 + 0.43 * y2 + 8.32 * y3 + 0.0007;
      der(y2) = 1.71 * y1 - 8.75 * y2;
      der(y3) = -10.03 * y3 + 0.43 * y4 + 0.035 * y5;
      der(y4) = 8.32 * y2 + 1.71 * y3 - 1.12 * y4;
      der(y5) = -1.745 * y5 + 0.43 * y6 + 0.43 * y7;
      der(y6) = -280 * y6 * y8 + 0.69 * y4 + 1.71 * y5 - 0.43 * y6 + 0.69 * y7;
      der(y7) = 280 * y6 * y8 - 1.81 * y7;
      der(y8) = -280 * y6 * y8 + 1.81 * y7;
}

class VanDerPol {
  var y1, y2: num;
  init y1 := 2; y2 := 0;
  rel der(y1) = y2;
      der(y2) = 1000 * (1 - y1 ^ 2) * y2 - y1;
}
