local SIZE = 800

-- Rows and columns count from 1, and the formula allows for it in as many operations.
local function entry(i, j)
  local diagonal = i + j - 1
  return 1.0 / (diagonal * (diagonal - 1) * 0.5 + i)
end

local function multiply(from, to, n)
  for i = 1, n do
    local sum = 0.0
    for j = 1, n do sum = sum + entry(i, j) * from[j] end
    to[i] = sum
  end
end

local function multiply_transposed(from, to, n)
  for i = 1, n do
    local sum = 0.0
    for j = 1, n do sum = sum + entry(j, i) * from[j] end
    to[i] = sum
  end
end

local function main(n)
  local u, v, scratch = {}, {}, {}
  for i = 1, n do u[i] = 1.0 end
  for _ = 1, 10 do
    multiply(u, scratch, n)
    multiply_transposed(scratch, v, n)
    multiply(v, scratch, n)
    multiply_transposed(scratch, u, n)
  end
  local uv, vv = 0.0, 0.0
  for i = 1, n do
    uv = uv + u[i] * v[i]
    vv = vv + v[i] * v[i]
  end
  print(string.format("%.9f", math.sqrt(uv / vv)))
end

main(SIZE)
