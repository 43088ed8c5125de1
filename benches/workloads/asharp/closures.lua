local SIZE = 900000

local function adder(amount)
  return function(x) return x + amount end
end

local function compose(f, g)
  return function(x) return g(f(x)) end
end

local function accumulator()
  local sum = 0
  return function(x)
    sum = sum + x
    return sum
  end
end

local function main(rounds)
  local total = 0
  for round = 0, rounds - 1 do
    local step = compose(adder(round), accumulator())
    for i = 0, 9 do total = total + step(i) - round * (i + 1) end
    if total >= 999983 then total = total - 999983 end
  end
  print(total)
end

main(SIZE)
