local SIZE = 9000

local function dot(xs, ys)
  local sum = 0.0
  for i = 1, #xs do sum = sum + xs[i] * ys[i] end
  return sum
end

local function axpy(a, xs, ys)
  for i = 1, #xs do ys[i] = a * xs[i] + ys[i] end
end

local function main(rounds)
  local xs, ys = {}, {}
  for i = 0, 1999 do
    xs[i + 1] = (i % 13 + 1) / 10
    ys[i + 1] = (i % 7) / 4
  end
  local norm = dot(xs, xs)
  for _ = 1, rounds do axpy(-0.0001 * dot(xs, ys) / norm, xs, ys) end
  print(string.format("%.4f", dot(ys, ys)))
end

main(SIZE)
