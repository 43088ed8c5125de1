local SIZE = 16

local function build(depth)
  if depth == 0 then return { false, false } end
  return { build(depth - 1), build(depth - 1) }
end

local function count(tree)
  if tree[1] then return 1 + count(tree[1]) + count(tree[2]) end
  return 1
end

local function main(deepest)
  print(count(build(deepest + 1)))
  local lasting = build(deepest)

  local trees = 2 ^ deepest
  for depth = 4, deepest, 4 do
    local nodes = 0
    for _ = 1, trees do nodes = nodes + count(build(depth)) end
    print(math.floor(nodes / trees))
    trees = trees / 16
  end
  print(count(lasting))
end

main(SIZE)
