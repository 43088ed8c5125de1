local SIZE = 12000000

local function spin(steps)
  local angle, total = 0.0, 0.0
  for _ = 1, steps do
    angle = (angle + 47.375) % 360
    total = total + angle % 22.5
  end
  return total
end

-- The operands have the same sign, so Lua's floored remainder is the truncated one.
local function retreat(steps)
  local total = 0
  for i = 0, steps - 1 do total = total + (-7 * i) % -1000 end
  return total
end

print(string.format("%.3f", spin(SIZE)))
print(string.format("%.0f", retreat(SIZE)))
