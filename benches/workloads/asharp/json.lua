local SIZE = 450
local byte, sub, tonumber = string.byte, string.sub, tonumber

-- Characters are compared as bytes, which is how fast Lua parsers do it.
local ESCAPES = { [110] = "\n", [116] = "\t", [114] = "\r", [34] = '"', [92] = "\\", [47] = "/" }

local Parser = {}
Parser.__index = Parser

function Parser.new(text) return setmetatable({ text = text .. "\0", at = 1 }, Parser) end

function Parser:peek()
  local text, at = self.text, self.at
  local c = byte(text, at)
  while c == 32 or c == 10 do -- space, newline
    at = at + 1
    c = byte(text, at)
  end
  self.at = at
  return c
end

function Parser:accept(c)
  if self:peek() ~= c then return false end
  self.at = self.at + 1
  return true
end

function Parser:expect(c)
  if not self:accept(c) then error("unexpected character at " .. self.at) end
end

function Parser:value()
  local c = self:peek()
  if c == 34 then return self:string() end -- "
  if c == 123 then return self:object() end -- {
  if c == 91 then return self:array() end -- [
  if c == 116 then return self:word("true", true) end
  if c == 102 then return self:word("false", false) end
  if c == 110 then return self:word("null", nil) end
  return self:number()
end

function Parser:word(spelling, value)
  local after = self.at + #spelling
  if sub(self.text, self.at, after - 1) ~= spelling then error("unknown word at " .. self.at) end
  self.at = after
  return value
end

function Parser:number()
  local text, start = self.text, self.at
  local at, c = start, byte(text, start)
  while c >= 48 and c <= 57 or c == 46 or c == 45 or c == 101 do -- 0 to 9 . - e
    at = at + 1
    c = byte(text, at)
  end
  self.at = at
  return tonumber(sub(text, start, at - 1))
end

function Parser:string()
  self:expect(34) -- "
  local text, start, result = self.text, self.at, ""
  local at, c = start, byte(text, start)
  while c ~= 34 do
    if c == 92 then -- \
      result = result .. sub(text, start, at - 1) .. ESCAPES[byte(text, at + 1)]
      at = at + 1
      start = at + 1
    elseif c == 0 then
      error("unfinished string")
    end
    at = at + 1
    c = byte(text, at)
  end
  self.at = at + 1
  return result .. sub(text, start, at - 1)
end

function Parser:array()
  self.at = self.at + 1
  local items, count = {}, 0
  if self:accept(93) then return items end -- ]
  repeat
    count = count + 1
    items[count] = self:value()
  until not self:accept(44) -- ,
  self:expect(93)
  return items
end

function Parser:object()
  self.at = self.at + 1
  local members = {}
  if self:accept(125) then return members end -- }
  repeat
    local key = self:string()
    self:expect(58) -- :
    members[key] = self:value()
  until not self:accept(44) -- ,
  self:expect(125)
  return members
end

local function document()
  local orders = {}
  for i = 1, 100 do
    orders[i] = '{"id": ' .. i .. ', "customer": "Weaver number ' .. i * 37 .. '", "paid": ' .. tostring(i % 3 == 0)
      .. ', "note": "first line\\nsecond \\"line\\"", "coupon": null, "tags": [], "lines": ['
      .. '{"item": "wool", "price": ' .. i .. '.25}, {"item": "linen", "price": -1.5e1}]}'
  end
  return "[\n  " .. table.concat(orders, ",\n  ") .. "\n]"
end

local function main(rounds)
  local text, total = document(), 0
  for _ = 1, rounds do
    for _, order in ipairs(Parser.new(text):value()) do
      total = total + order.id + #order.customer + #order.note
      if order.paid then
        for _, line in ipairs(order.lines) do total = total + line.price end
      end
    end
  end
  print(string.format("%.2f", total))
end

main(SIZE)
