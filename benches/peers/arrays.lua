local n, crossed, count = 5000000, {}, 0
for i = 1, n do crossed[i] = false end
for i = 2, n do
  if not crossed[i] then
    count = count + 1
    for j = i * i, n, i do crossed[j] = true end
  end
end

n = 250
local a, trace = {}, 0
for i = 1, n do
  local row = {}
  for j = 1, n do row[j] = i * j % 7 end
  a[i] = row
end
for i = 1, n do
  local row = a[i]
  for j = 1, n do
    local s = 0
    for k = 1, n do s = s + row[k] * a[k][j] end
    trace = trace + s
  end
end
print(count + trace)
