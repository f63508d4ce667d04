local total = 0
for row = 1, 600 do
  for column = 1, 600 do
    local a, b, x, y, steps = column / 200 - 2, row / 200 - 1.5, 0.0, 0.0, 0
    while steps < 200 and x * x + y * y <= 4 do
      x, y = x * x - y * y + a, 2 * x * y + b
      steps = steps + 1
    end
    total = total + steps
  end
end
print(total)
