local SIZE = 950

local function inside(cr, ci)
  local zr, zi = 0.0, 0.0
  for _ = 1, 100 do
    local rr, ii = zr * zr, zi * zi
    if rr + ii > 4 then return false end
    zi = 2.0 * zr * zi + ci
    zr = rr - ii + cr
  end
  return true
end

local function main(side)
  local points = 0
  for y = 0, side - 1 do
    local ci = 2 * y / side - 1
    for x = 0, side - 1 do
      if inside(2 * x / side - 1.5, ci) then points = points + 1 end
    end
  end
  print(points)
end

main(SIZE)
