local SIZE = 4000000

local function main(count)
  local syllables = { "a", "ka", "lo", "mi", "ren", "sto", "u", "vin", "tra", "e", "qui", "dor", "bel", "fa", "nist", "op" }
  local counts, seed = {}, 7
  for _ = 1, count do
    seed = seed * 16807 % 2147483647
    local word = syllables[seed % 16 + 1] .. syllables[seed % 13 + 1] .. syllables[seed % 15 + 1]
    counts[word] = (counts[word] or 0) + 1
  end
  local distinct, most = 0, 0
  for _, times in pairs(counts) do
    distinct = distinct + 1
    if times > most then most = times end
  end
  print(distinct .. " " .. most)
end

main(SIZE)
