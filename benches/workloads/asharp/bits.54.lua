local SIZE = 4500000

local function crc_table()
  local entries = {}
  for byte = 0, 255 do
    local crc = byte
    for _ = 1, 8 do crc = crc & 1 == 1 and (crc >> 1) ~ 0xedb88320 or crc >> 1 end
    entries[byte] = crc
  end
  return entries
end

local function ones(x)
  x = x - ((x >> 1) & 0x55555555)
  x = (x & 0x33333333) + ((x >> 2) & 0x33333333)
  x = (x + (x >> 4)) & 0x0f0f0f0f
  x = x + (x >> 8)
  return (x + (x >> 16)) & 0x3f
end

local function main(n)
  local entries, state, crc, total = crc_table(), 2463534242, 0xffffffff, 0
  for _ = 1, n do
    state = state ~ ((state << 13) & 0xffffffff)
    state = state ~ (state >> 17)
    state = state ~ ((state << 5) & 0xffffffff)
    crc = entries[(crc ~ state) & 0xff] ~ (crc >> 8)
    total = total + ones(state)
  end
  print(crc >> 1)
  print(total)
end

main(SIZE)
