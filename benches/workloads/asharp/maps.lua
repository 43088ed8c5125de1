local SIZE = 6000000

local function main(operations)
  local stock, seed, removed = {}, 42, 0
  for _ = 1, operations do
    seed = seed * 16807 % 2147483647
    local key = seed % 50000 * 7919
    local count = stock[key]
    if not count then
      stock[key] = 1
    elseif count < 3 then
      stock[key] = count + 1
    else
      stock[key] = nil
      removed = removed + 1
    end
  end
  local checksum = 0
  for key, count in pairs(stock) do checksum = (checksum + key * count) % 999983 end
  print(removed)
  print(checksum)
end

main(SIZE)
