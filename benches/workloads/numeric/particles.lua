local SIZE = 5500

local Particles = {}
Particles.__index = Particles

function Particles.new(count)
  local self = setmetatable({ count = count, gravity = 9.81, xs = {}, ys = {}, vxs = {}, vys = {} }, Particles)
  for i = 0, count - 1 do
    self.xs[i + 1] = i % 40
    self.ys[i + 1] = 1 + i % 23
    self.vxs[i + 1] = (i % 11 - 4) / 5
    self.vys[i + 1] = i % 5
  end
  return self
end

function Particles:step(dt)
  for i = 1, self.count do
    self.vys[i] = self.vys[i] - self.gravity * dt
    self.xs[i] = self.xs[i] + self.vxs[i] * dt
    self.ys[i] = self.ys[i] + self.vys[i] * dt
    if self.ys[i] < 0 then
      self.ys[i] = -self.ys[i]
      self.vys[i] = -self.vys[i] * 0.95
    end
  end
end

function Particles:centre()
  local x, y = 0.0, 0.0
  for i = 1, self.count do
    x = x + self.xs[i]
    y = y + self.ys[i]
  end
  return string.format("%.5f %.5f", x / self.count, y / self.count)
end

local particles = Particles.new(1000)
for _ = 1, SIZE do particles:step(0.005) end
print(particles:centre())
