-- A Lua programmer declares top-level variables `local`, so this twin pays nothing for globals.
local SIZE = 2200

local found = 0
for i = 1, SIZE do
  for j = 1, i do
    local a, b = i, j
    while a ~= b do
      if a > b then a = a - b else b = b - a end
    end
    if a == 2 then found = found + 1 end
  end
end
print(found)
