local SIZE = 200000

local seed = 29

local function main(count)
  local numbers, entries = {}, {}
  for i = 1, count do
    seed = seed * 16807 % 2147483647
    numbers[i] = seed
    entries[i] = { id = i - 1, score = seed }
  end
  table.sort(numbers, function(a, b) return a > b end)
  table.sort(entries, function(a, b) return a.score < b.score end)
  local check = 0
  for i = 1, count do check = (check * 31 + numbers[i] + entries[i].id) % 1000003 end
  print(check)
end

main(SIZE)
