local SIZE = 550000
local sqrt = math.sqrt

local SOLAR_MASS = 4 * math.pi * math.pi
local DAYS = 365.24

local function body(x, y, z, vx, vy, vz, mass)
  return { x = x, y = y, z = z, vx = vx * DAYS, vy = vy * DAYS, vz = vz * DAYS, mass = mass * SOLAR_MASS }
end

local function advance(bodies, dt)
  local n = #bodies
  for i = 1, n do
    local a = bodies[i]
    local x, y, z, vx, vy, vz, mass = a.x, a.y, a.z, a.vx, a.vy, a.vz, a.mass
    for j = i + 1, n do
      local b = bodies[j]
      local dx, dy, dz = x - b.x, y - b.y, z - b.z
      local squared = dx * dx + dy * dy + dz * dz
      local scale = dt / (squared * sqrt(squared))
      local pull = b.mass * scale
      vx = vx - dx * pull
      vy = vy - dy * pull
      vz = vz - dz * pull
      pull = mass * scale
      b.vx = b.vx + dx * pull
      b.vy = b.vy + dy * pull
      b.vz = b.vz + dz * pull
    end
    a.vx = vx
    a.vy = vy
    a.vz = vz
    a.x = x + dt * vx
    a.y = y + dt * vy
    a.z = z + dt * vz
  end
end

local function energy(bodies)
  local total = 0.0
  for i, a in ipairs(bodies) do
    total = total + 0.5 * a.mass * (a.vx * a.vx + a.vy * a.vy + a.vz * a.vz)
    for j = i + 1, #bodies do
      local b = bodies[j]
      local dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
      total = total - a.mass * b.mass / sqrt(dx * dx + dy * dy + dz * dz)
    end
  end
  return total
end

local function main(steps)
  local bodies = {
    body(0.0, 0.0, 0.0, -8.9e-7, -8.8e-6, 6.6e-8, 1),
    body(4.84143, -1.16032, -0.10362, 0.00166008, 0.00769901, -0.00006905, 0.000954792),
    body(8.34337, 4.12480, -0.40352, -0.00276743, 0.00499853, 0.00002304, 0.000285886),
    body(12.89437, -15.11115, -0.22331, 0.00296460, 0.00237847, -0.00002966, 0.000043662),
    body(15.37970, -25.91931, 0.17926, 0.00268068, 0.00162824, -0.00009516, 0.000051514),
  }
  for _ = 1, steps do advance(bodies, 0.01) end
  print(string.format("%.9f", energy(bodies)))
end

main(SIZE)
