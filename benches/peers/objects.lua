local abs, balls, total = math.abs, {}, 0
for k = 1, 100 do balls[k] = { x = k + 0.0, v = 0.0 } end
for _ = 1, 50000 do
  for k = 1, 100 do
    local ball = balls[k]
    ball.v = ball.v - 0.01
    ball.x = ball.x + ball.v
    if ball.x < 0 then ball.x, ball.v = -ball.x, abs(ball.v) * 0.9 end
  end
end
for k = 1, 100 do total = total + balls[k].x end
print(total)
