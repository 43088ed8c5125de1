local SIZE = 2100000
local sub = string.sub

local function strand(n)
  local bases, letters, seed = { "a", "a", "a", "c", "c", "g", "g", "t", "t", "t" }, {}, 42
  for i = 1, n do
    seed = seed * 16807 % 2147483647
    letters[i] = bases[seed % 10 + 1]
  end
  return table.concat(letters)
end

local function count(dna, k)
  local counts, reach = {}, k - 1
  for i = 1, #dna - reach do
    local kmer = sub(dna, i, i + reach)
    counts[kmer] = (counts[kmer] or 0) + 1
  end
  return counts
end

local function main(n)
  local dna = strand(n)
  for _, k in ipairs({ 1, 2, 4, 6, 8 }) do
    local distinct, most = 0, 0
    for _, times in pairs(count(dna, k)) do
      distinct = distinct + 1
      if times > most then most = times end
    end
    print(distinct .. " " .. most)
  end
end

main(SIZE)
