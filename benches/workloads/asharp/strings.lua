local SIZE = 230000
local byte, find, gsub, sub, upper, concat = string.byte, string.find, string.gsub, string.sub, string.upper, table.concat

local function split(text, separator)
  local pieces, count, from = {}, 0, 1
  while true do
    local at = find(text, separator, from, true)
    count = count + 1
    if not at then
      pieces[count] = sub(text, from)
      return pieces
    end
    pieces[count] = sub(text, from, at - 1)
    from = at + 1
  end
end

local function record(words, seed)
  local fields = {}
  for i = 1, 4 do fields[i] = words[(seed + i * i) % 7 + 1] .. "-" .. seed % (i * 250) end
  return concat(fields, ",")
end

local function tidy(line)
  local result, fields = "", split(line, ",")
  for i = 1, #fields do
    local field = fields[i]
    if sub(field, 1, 1) == "w" then field = upper(field) end
    result = result .. sub(field, 1, 6) .. ";"
  end
  return (gsub(result, "%-", "::"))
end

local function main(records)
  local words, seed, hash = { "warp", "weft", "loom", "shuttle", "heddle", "reed", "bobbin" }, 42, 0
  for _ = 1, records do
    seed = seed * 16807 % 2147483647
    local line = tidy(record(words, seed))
    for i = 1, #line do hash = (hash * 31 + byte(line, i)) % 999983 end
  end
  print(hash)
end

main(SIZE)
