% A loan that is paid back in equal instalments, one at the end of each period.
class Loan {
  var principal, rate, periods, payment: num;
  rel payment = principal * rate / (1 - (1 + rate) ^ -periods);
      rate > 0;
}

car := new Loan principal := 9000, periods := 24, payment := 400;
car.compute(rate);
print('a month:', car.rate);

car.payment := 420;
car.compute(rate);
print('at 420:', car.rate)
