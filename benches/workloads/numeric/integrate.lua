local SIZE = 14000000

local sqrt = math.sqrt

local function speed(x)
  local slope = 3 * x * x - 2
  return sqrt(1 + slope * slope)
end

local function integrate(from, to, slices)
  local width, sum = (to - from) / slices, 0.0
  for i = 0, slices - 1 do sum = sum + speed(from + (i + 0.5) * width) end
  return sum * width
end

print(string.format("%.9f", integrate(0, 2, SIZE)))
