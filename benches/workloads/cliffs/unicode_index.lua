local SIZE = 400000

-- Lua indexes bytes, so the text is first split into a table of its characters.
local function characters(text)
  local all, count = {}, 0
  for character in text:gmatch("[^\128-\191][\128-\191]*") do
    count = count + 1
    all[count] = character
  end
  return all
end

local function main(count)
  local alphabet, letters, seed = { "a", "e", "t", " ", "é", "ß", "я", "ж", "語", "😀" }, {}, 11
  for i = 1, count do
    seed = seed * 16807 % 2147483647
    letters[i] = alphabet[seed % 10 + 1]
  end
  local text, matches = characters(table.concat(letters)), 0
  for distance = 1, 12 do
    for i = distance + 1, count do
      if text[i] == text[i - distance] then matches = matches + 1 end
    end
  end
  print(matches)
end

main(SIZE)
