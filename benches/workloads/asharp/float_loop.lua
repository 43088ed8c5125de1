local SIZE = 25000000

local function main(steps)
  local x, v, swings = 1.0, 0.0, 0
  for _ = 1, steps do
    v = v + (0.5 * (1.0 - x * x) * v - x) * 0.01
    local moved = x + v * 0.01
    if x < 0 and moved >= 0 then swings = swings + 1 end
    x = moved
  end
  print(swings)
end

main(SIZE)
