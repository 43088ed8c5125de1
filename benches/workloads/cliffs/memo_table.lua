local SIZE = 700000
local min = math.min

local memo = { 0 }

local function steps(n)
  local known = memo[n]
  if known then return known end
  local best = steps(n - 1)
  if n % 2 == 0 then best = min(best, steps(n / 2)) end
  if n % 3 == 0 then best = min(best, steps(n / 3)) end
  memo[n] = best + 1
  return best + 1
end

local function main(count)
  local total = 0
  for _ = 1, 4 do
    for n = 1, count do total = total + steps(n) end
  end
  print(total)
  local seed = 42
  total = 0
  for _ = 1, 2 * count do
    seed = seed * 16807 % 2147483647
    total = total + steps(seed % count + 1)
  end
  print(total)
end

main(SIZE)
