% The puzzle SEND + MORE = MONEY: each letter is a different digit.
class Digit {
  var value: integer;
  rel 0 <= value <= 9;
}

class Money {
  var s, e, n, d, m, o, r, y: Digit;
      send, more, money: integer;
  rel send = 1000 * s + 100 * e + 10 * n + d;
      more = 1000 * m + 100 * o + 10 * r + e;
      money = 10000 * m + 1000 * o + 100 * n + 10 * e + y;
      send + more = money;
      s > 0; m > 0;
      s /= e; s /= n; s /= d; s /= m; s /= o; s /= r; s /= y;
      e /= n; e /= d; e /= m; e /= o; e /= r; e /= y;
      n /= d; n /= m; n /= o; n /= r; n /= y;
      d /= m; d /= o; d /= r; d /= y;
      m /= o; m /= r; m /= y;
      o /= r; o /= y;
      r /= y;
}

puzzle := new Money;
puzzle.compute(send, more, money);
print(puzzle.send, '+', puzzle.more, '=', puzzle.money)
