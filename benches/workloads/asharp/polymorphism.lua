local SIZE = 30000

local function class()
  local methods = {}
  methods.__index = methods
  return methods
end

local Constant, Variable, Mean, Product, Larger, Opposite = class(), class(), class(), class(), class(), class()

function Constant:at() return self.value end
function Variable:at(x) return x end
function Mean:at(x) return (self.left:at(x) + self.right:at(x)) * 0.5 end
function Product:at(x) return self.left:at(x) * self.right:at(x) end
function Opposite:at(x) return 1.0 - self.operand:at(x) end

function Larger:at(x)
  local a, b = self.left:at(x), self.right:at(x)
  if a > b then return a end
  return b
end

local function binary(kind, left, right)
  return setmetatable({ left = left, right = right }, kind)
end

local dial = 0

local function grow(depth)
  dial = (dial + 37) % 101
  if depth == 0 or dial < 5 then
    if dial < 50 then return setmetatable({}, Variable) end
    return setmetatable({ value = dial / 101 }, Constant)
  end
  if dial < 40 then return binary(Mean, grow(depth - 1), grow(depth - 1)) end
  if dial < 60 then return binary(Product, grow(depth - 1), grow(depth - 1)) end
  if dial < 80 then return binary(Larger, grow(depth - 1), grow(depth - 1)) end
  return setmetatable({ operand = grow(depth - 1) }, Opposite)
end

local function main(samples)
  local tree, sum = grow(10), 0.0
  for i = 0, samples - 1 do sum = sum + tree:at(i / samples) end
  print(math.floor(sum * 10))
end

main(SIZE)
