local SIZE = 420

local n, seed, a = SIZE, 3, {}

for i = 1, n do
  local row = {}
  for j = 1, n + 1 do
    seed = seed * 16807 % 2147483647
    row[j] = seed % 1000 / 1000
  end
  row[i] = row[i] + n
  a[i] = row
end

for k = 1, n do
  for i = k + 1, n do
    local factor = a[i][k] / a[k][k]
    for j = k, n + 1 do a[i][j] = a[i][j] - factor * a[k][j] end
  end
end

local x, total = {}, 0.0
for i = 1, n do x[i] = 0.0 end
for i = n, 1, -1 do
  local sum = a[i][n + 1]
  for j = i + 1, n do sum = sum - a[i][j] * x[j] end
  x[i] = sum / a[i][i]
  total = total + x[i]
end
print(string.format("%.9f", total))
