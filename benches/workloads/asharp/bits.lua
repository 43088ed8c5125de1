local SIZE = 4500000

-- LuaJIT calls the library `bit`, and Luau `bit32`. Lua 5.4 has operators, and a twin of its own.
local library = bit or bit32
local band, bxor, lshift, rshift = library.band, library.bxor, library.lshift, library.rshift

local function crc_table()
  local entries = {}
  for byte = 0, 255 do
    local crc = byte
    for _ = 1, 8 do crc = band(crc, 1) == 1 and bxor(rshift(crc, 1), 0xedb88320) or rshift(crc, 1) end
    entries[byte] = crc
  end
  return entries
end

local function ones(x)
  x = x - band(rshift(x, 1), 0x55555555)
  x = band(x, 0x33333333) + band(rshift(x, 2), 0x33333333)
  x = band(x + rshift(x, 4), 0x0f0f0f0f)
  x = x + rshift(x, 8)
  return band(x + rshift(x, 16), 0x3f)
end

local function main(n)
  local entries, state, crc, total = crc_table(), 2463534242, 0xffffffff, 0
  for _ = 1, n do
    state = bxor(state, lshift(state, 13))
    state = bxor(state, rshift(state, 17))
    state = bxor(state, lshift(state, 5))
    crc = bxor(entries[band(bxor(crc, state), 0xff)], rshift(crc, 8))
    total = total + ones(state)
  end
  print(rshift(crc, 1))
  print(total)
end

main(SIZE)
