% Balls that bounce, in an array of objects.
class Ball { var x, v: num; }
balls := []; total := 0;
for k to 100 do balls[k] := new Ball k, 0 od;
for round to 50000 do
  for k to 100 do
    ball <- balls[k];
    ball.v := ball.v - 0.01; ball.x := ball.x + ball.v;
    if ball.x < 0 -> ball.x := -ball.x; ball.v := abs(ball.v) * 0.9 fi
  od
od;
for k to 100 do total := total + balls[k].x od;
print(total)
