local SIZE = 7000

local seed = 11

local function draw(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit + 1
end

local function knapsack(weights, values, capacity)
  local best = {}
  for room = 0, capacity do best[room] = 0 end
  for item = 1, #weights do
    local weight, value = weights[item], values[item]
    for room = capacity, weight, -1 do
      local taken = best[room - weight] + value
      if taken > best[room] then best[room] = taken end
    end
  end
  return best[capacity]
end

local function main(items)
  local weights, values = {}, {}
  for i = 1, items do
    weights[i] = draw(400)
    values[i] = draw(1000)
  end
  print(knapsack(weights, values, 5000))
end

main(SIZE)
