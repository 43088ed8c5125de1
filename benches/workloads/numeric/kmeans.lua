local SIZE = 22000

local CENTRES = 40
local seed = 17

local function coordinates(count)
  local values = {}
  for i = 1, count do
    seed = seed * 16807 % 2147483647
    values[i] = seed % 100000 / 100
  end
  return values
end

local function nearest(x, y, cxs, cys)
  local best, least = 1, 1e30
  for c = 1, #cxs do
    local dx, dy = x - cxs[c], y - cys[c]
    local distance = dx * dx + dy * dy
    if distance < least then least, best = distance, c end
  end
  return best
end

local function improve(xs, ys, cxs, cys)
  local counts, sum_xs, sum_ys = {}, {}, {}
  for c = 1, CENTRES do counts[c], sum_xs[c], sum_ys[c] = 0, 0.0, 0.0 end
  for i = 1, #xs do
    local c = nearest(xs[i], ys[i], cxs, cys)
    counts[c] = counts[c] + 1
    sum_xs[c] = sum_xs[c] + xs[i]
    sum_ys[c] = sum_ys[c] + ys[i]
  end
  for c = 1, CENTRES do
    if counts[c] > 0 then
      cxs[c] = sum_xs[c] / counts[c]
      cys[c] = sum_ys[c] / counts[c]
    end
  end
end

local function main(points)
  local xs = coordinates(points)
  local ys = coordinates(points)
  local cxs = coordinates(CENTRES)
  local cys = coordinates(CENTRES)
  for _ = 1, 20 do improve(xs, ys, cxs, cys) end
  local total = 0.0
  for c = 1, CENTRES do total = total + (cxs[c] + cys[c]) end
  print(string.format("%.4f", total))
end

main(SIZE)
