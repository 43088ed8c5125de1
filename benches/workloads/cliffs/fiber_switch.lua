local SIZE = 10000000
local wrap, yield = coroutine.wrap, coroutine.yield

local function echo()
  local total = 0
  while true do total = yield(total + 1) end
end

local function numbers(count)
  return wrap(function()
    for i = 1, count do yield(i) end
  end)
end

local function halves(source)
  return wrap(function()
    for x in source do yield(x / 2) end
  end)
end

local function main(count)
  local resume, total = wrap(echo), 0
  for _ = 1, count do total = resume(total) end
  print(total)
  total = 0
  for x in halves(numbers(count / 2)) do total = total + x end
  print(string.format("%.0f", math.floor(total)))
end

main(SIZE)
