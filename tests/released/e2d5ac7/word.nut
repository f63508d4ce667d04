% WORD is put in the place of every kind of name.
class Part { var WORD: num; }
class Whole {
  var x: num; WORD: num; y, z: num; part: Part WORD = WORD; other: Part WORD;
  rel WORD = 2 * x; WORD - 1 = y; WORD > 0; z = part.WORD * WORD + other.WORD;
  guess WORD := 1;
}
class Forward { var x, WORD: num; init x := 0; WORD := 3; vir y: num; rel x >= 0; WORD -> y { y := WORD + 1 } }
class Named { var x, y: num; alias WORD = x; rel y = WORD + 1; }
class Called { var x, y: num; rel x > 0; WORD: x -> y { y := x + 100 }; twice: x -> y { y := WORD(x) + 100 } }
class WORD { var x: num; on WORD(WORD) when WORD > 0 { print(WORD) } }
class Holder { var held: WORD; many: array of WORD; }
class Heir { super WORD; }
w := new Whole x := 2; w.compute(z, y);
f := new Forward; f.compute(y);
n := new Named WORD := 5; n.compute(y);
h := new Holder held.x := 6; c := new Called;
WORD := 1; WORD := WORD + 1; p := new Part WORD; total := 0;
for k := WORD step WORD to WORD do total := total + k od;
for WORD to 3 do total := total + WORD od;
WORD: do true -> exit WORD od;
WORD := [1, 2]; WORD[2] := 7; element := WORD[2];
WORD <- new Part; WORD.WORD := 8; field := WORD.WORD;
WORD is total + 1; defined := [WORD][1];
WORD := new prog x -> y { y := x + 1000 };
print(w.y, w.z, f.y, n.y, h.held.x, c.WORD(1), p.WORD, total, element, field, defined);
