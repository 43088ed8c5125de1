local SIZE = 6000

local seed = 23

local function reading()
  seed = seed * 16807 % 2147483647
  return seed % 100000 / 100
end

local function summarise(readings, limit)
  local sum, above, lowest, highest = 0.0, 0, readings[1], readings[1]
  for i = 1, #readings do
    local x = readings[i]
    sum = sum + x
    if x > limit then above = above + 1 end
    if x < lowest then lowest = x end
    if x > highest then highest = x end
  end
  return { mean = sum / #readings, above = above, range = highest - lowest }
end

local function main(rounds)
  local readings = {}
  for i = 1, 4000 do readings[i] = reading() end
  local means, ranges, alarms = 0.0, 0.0, 0
  for round = 0, rounds - 1 do
    readings[round % 4000 + 1] = reading()
    local summary = summarise(readings, 900)
    means = means + summary.mean
    ranges = ranges + summary.range
    alarms = alarms + summary.above
  end
  print(string.format("%.4f %.4f %d", means / rounds, ranges / rounds, alarms))
end

main(SIZE)
