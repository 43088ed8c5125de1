local SIZE = 1600000
local floor = math.floor

local function quicksort(items, low, high)
  while low < high do
    local pivot = items[floor((low + high) / 2)]
    local i, j = low, high
    repeat
      while items[i] < pivot do i = i + 1 end
      while items[j] > pivot do j = j - 1 end
      if i <= j then
        items[i], items[j] = items[j], items[i]
        i = i + 1
        j = j - 1
      end
    until i > j
    quicksort(items, low, j)
    low = i
  end
end

local function main(n)
  local items, seed = {}, 42
  for i = 1, n do
    seed = seed * 16807 % 2147483647
    items[i] = seed
  end
  quicksort(items, 1, n)
  local checksum = 0
  for i = 1, n do checksum = (checksum * 31 + items[i]) % 999983 end
  print(checksum)
end

main(SIZE)
