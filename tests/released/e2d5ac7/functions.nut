% WORD is a function of the user's own.
WORD := new prog x -> y { y := x + 1000 };
class Own { var x, y: num; rel WORD: x -> y { y := x + 100 }; twice: x -> y { y := WORD(x) + 100 } }
class Caller { var x, y: num; rel x -> y { y := WORD(x) } }
c := new Caller x := 2; c.compute(y);
WORD(1); print(WORD(1), WORD(1) == 1001, Own.twice(1), c.y)
