local SIZE = 8000

local function checksum(n)
  local sum = 0
  for i = 0, n - 1 do
    for j = 0, n - 1 do
      sum = sum + i * 3 + j
      if sum >= 999983 then sum = sum - 999983 end
    end
  end
  return sum
end

print(checksum(SIZE))
