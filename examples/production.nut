% A month's plan for a workshop that makes drums and crates of sheet metal, and has a loan to pay.
use geometry; use finance;

class Month {
  var drum: Cylinder height := 0.9, radius := 0.3;
      crate: Box length := 0.8, width := 0.6, height := 0.5;
      press: Loan principal := 60000, rate := 0.005, periods := 60;
      drums, crates: integer;
      sheet, hours, profit: num;
  rel sheet = drums * drum.surface + crates * crate.surface;
      hours = 0.9 * drums + 0.5 * crates;
      profit = 58 * drums + 47 * crates - 9 * sheet - press.payment;
      sheet <= 900; hours <= 280; drums >= 0; 0 <= crates <= 250;
}

month := new Month;
month.maximize(profit);
print(month.drums, 'drums and', month.crates, 'crates make', format(month.profit, 2));
print('they take', format(month.sheet, 1), 'm2 of sheet and', month.hours, 'hours')
