local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end
local function blend(a, b, share) return a + (b - a) * share end
local level = 0
for k = 1, 10000000 do level = blend(level, k, 0.25) end
print(fib(34) + level)
