local SIZE = 10000000

local function wrap(x, limit)
  if x >= limit then return x - limit end
  return x
end

local function clamp(x, low, high)
  if x < low then return low end
  if x > high then return high end
  return x
end

local function distance(a, b)
  if a < b then return b - a end
  return a - b
end

local function score(a, b)
  return clamp(distance(a, b), 10, 500)
end

local function main(turns)
  local a, b, total = 0, 0, 0
  for _ = 1, turns do
    a = wrap(a + 7, 1009)
    b = wrap(b + 13, 997)
    total = wrap(total + score(a, b), 999983)
  end
  print(total)
end

main(SIZE)
