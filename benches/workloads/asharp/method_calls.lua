local SIZE = 6000000

local Counter = {}
Counter.__index = Counter

function Counter.new(limit)
  return setmetatable({ count = 0, limit = limit }, Counter)
end

function Counter:value() return self.count end

function Counter:advance(amount)
  self.count = self.count + amount
  if self.count < self.limit then return false end
  self.count = self.count - self.limit
  return true
end

local Clock = {}
Clock.__index = Clock

function Clock.new()
  return setmetatable({ seconds = Counter.new(60), minutes = Counter.new(60) }, Clock)
end

function Clock:tick()
  if self.seconds:advance(1) then self.minutes:advance(1) end
end

function Clock:elapsed() return self.minutes:value() * 60 + self.seconds:value() end

local function main(ticks)
  local watch, total = Clock.new(), Counter.new(999983)
  for _ = 1, ticks do
    watch:tick()
    total:advance(watch:elapsed())
  end
  print(total:value())
end

main(SIZE)
