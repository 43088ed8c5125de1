local SIZE = 850

local REQUIRED, PREFERRED, DEFAULT, WEAKEST = 0, 1, 2, 3

-- Methods are copied down, so that a lookup never follows a chain.
local function class(parent)
  local methods = {}
  for name, method in pairs(parent or {}) do methods[name] = method end
  methods.__index = methods
  return methods
end

local Variable = class()

function Variable.new(value)
  return setmetatable({ value = value, constraints = {}, source = false, mark = 0, walk = WEAKEST, stay = true }, Variable)
end

-- Stacks keep their height in a local, so this takes the height and gives the new one.
function Variable:push_consumers(todo, top)
  local constraints = self.constraints
  for i = 1, #constraints do
    local constraint = constraints[i]
    if constraint.output and constraint ~= self.source then
      top = top + 1
      todo[top] = constraint
    end
  end
  return top
end

local Pin = class()

function Pin.new(variable, strength, still)
  return setmetatable({ strength = strength, output = false, variables = { variable }, still = still }, Pin)
end

function Pin:choose(mark)
  local variable = self.variables[1]
  self.output = variable.mark ~= mark and self.strength < variable.walk and variable
end

function Pin:mark_inputs() end
function Pin:inputs_known() return true end
function Pin:execute() end

function Pin:recalculate()
  self.output.walk = self.strength
  self.output.stay = self.still
end

local Equal = class()

function Equal.new(a, b, strength)
  return setmetatable({ strength = strength, output = false, variables = { a, b }, input = false, a = a, b = b }, Equal)
end

function Equal:choose(mark)
  local a, b = self.a, self.b
  local backwards = a.mark ~= mark and (b.mark == mark or a.walk > b.walk)
  local target = backwards and a or b
  self.input = backwards and b or a
  self.output = target.mark ~= mark and self.strength < target.walk and target
end

function Equal:mark_inputs(mark) self.input.mark = mark end
function Equal:inputs_known(mark) return self.input.mark == mark or self.input.stay or not self.input.source end
function Equal:inputs_stay() return self.input.stay end
function Equal:execute() self.output.value = self.input.value end

function Equal:recalculate()
  local output = self.output
  output.walk = self.strength > self.input.walk and self.strength or self.input.walk
  output.stay = self:inputs_stay()
  if output.stay then self:execute() end
end

local Scale = class(Equal)

function Scale.new(a, scale, offset, b, strength)
  return setmetatable({
    strength = strength, output = false, variables = { a, b, scale, offset }, input = false,
    a = a, b = b, scale = scale, offset = offset,
  }, Scale)
end

function Scale:mark_inputs(mark)
  Equal.mark_inputs(self, mark)
  self.scale.mark = mark
  self.offset.mark = mark
end

function Scale:inputs_stay() return self.input.stay and self.scale.stay and self.offset.stay end

function Scale:execute()
  if self.output == self.b then
    self.b.value = self.a.value * self.scale.value + self.offset.value
  else
    self.a.value = (self.b.value - self.offset.value) / self.scale.value
  end
end

local Planner = class()

function Planner.new() return setmetatable({ mark = 0 }, Planner) end

function Planner:add(constraint)
  local variables = constraint.variables
  for i = 1, #variables do
    local constraints = variables[i].constraints
    constraints[#constraints + 1] = constraint
  end
  self:enforce(constraint)
  return constraint
end

function Planner:enforce(constraint)
  self.mark = self.mark + 1
  local mark = self.mark
  while constraint do
    constraint:choose(mark)
    local output = constraint.output
    if not output then return end
    constraint:mark_inputs(mark)
    local displaced = output.source
    if displaced then displaced.output = false end
    output.source = constraint
    local todo, top = { constraint }, 1
    while top > 0 do
      local next = todo[top]
      next:recalculate()
      top = next.output:push_consumers(todo, top - 1)
    end
    output.mark = mark
    constraint = displaced
  end
end

function Planner:remove(constraint)
  for _, variable in ipairs(constraint.variables) do
    local constraints, at = variable.constraints, 1
    while constraints[at] ~= constraint do at = at + 1 end
    table.remove(constraints, at)
  end
  if not constraint.output then return end
  local waiting = self:release(constraint.output)
  for strength = REQUIRED, WEAKEST - 1 do
    for i = 1, #waiting do
      local other = waiting[i]
      if other.strength == strength and not other.output then self:enforce(other) end
    end
  end
end

function Planner:release(freed)
  freed.source, freed.walk, freed.stay = false, WEAKEST, true
  local waiting, todo, top = {}, { freed }, 1
  while top > 0 do
    local variable = todo[top]
    top = top - 1
    local constraints = variable.constraints
    for i = 1, #constraints do
      local constraint = constraints[i]
      if not constraint.output then
        waiting[#waiting + 1] = constraint
      elseif constraint ~= variable.source then
        constraint:recalculate()
        top = top + 1
        todo[top] = constraint.output
      end
    end
  end
  return waiting
end

function Planner:plan(edit)
  self.mark = self.mark + 1
  local mark, steps, count, todo, top = self.mark, {}, 0, { edit }, 1
  while top > 0 do
    local constraint = todo[top]
    top = top - 1
    if constraint.output.mark ~= mark and constraint:inputs_known(mark) then
      count = count + 1
      steps[count] = constraint
      constraint.output.mark = mark
      top = constraint.output:push_consumers(todo, top)
    end
  end
  return steps
end

function Planner:drag(variable, value)
  local edit = self:add(Pin.new(variable, PREFERRED, false))
  local steps = self:plan(edit)
  for i = 9, 0, -1 do
    variable.value = value - i
    for step = 1, #steps do steps[step]:execute() end
  end
  self:remove(edit)
end

local function chain(n, value)
  local planner, first = Planner.new(), Variable.new(0)
  local last = first
  for _ = 1, n do
    local next = Variable.new(0)
    planner:add(Equal.new(last, next, REQUIRED))
    last = next
  end
  planner:add(Pin.new(last, DEFAULT, true))
  planner:drag(first, value)
  return last.value
end

local function projection(n, value)
  local planner, scale, offset, images = Planner.new(), Variable.new(10), Variable.new(1000), {}
  local from, to
  for i = 0, n - 1 do
    from, to = Variable.new(i), Variable.new(i)
    images[i + 1] = to
    planner:add(Pin.new(from, DEFAULT, true))
    planner:add(Scale.new(from, scale, offset, to, REQUIRED))
  end
  planner:drag(from, value)
  local total = to.value
  planner:drag(to, 1050)
  total = total + from.value
  planner:drag(scale, 15)
  planner:drag(offset, 2000)
  for i = 1, n do total = total + images[i].value end
  return total
end

local function main(rounds)
  local total = 0
  for round = 1, rounds do total = total + chain(100, round) + projection(100, round) end
  print(math.floor(total))
end

main(SIZE)
