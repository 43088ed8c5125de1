local SIZE = 1700000
local setmetatable = setmetatable

local Vector = {}
Vector.__index = Vector

local function vector(x, y, z)
  return setmetatable({ x = x, y = y, z = z }, Vector)
end

function Vector:plus(other) return vector(self.x + other.x, self.y + other.y, self.z + other.z) end
function Vector:times(factor) return vector(self.x * factor, self.y * factor, self.z * factor) end

local function main(steps)
  local position, velocity, above = vector(1.0, 0.0, 0.5), vector(0.0, 1.0, 0.25), 0
  for _ = 1, steps do
    velocity = velocity:plus(position:times(-0.01))
    position = position:plus(velocity:times(0.01))
    if position.z > 0.5 then above = above + 1 end
  end
  print(above)
end

main(SIZE)
