local SIZE = 1200000

local function flips(order, cards, n)
  for i = 1, n do cards[i] = order[i] end
  local count, top = 0, cards[1]
  while top ~= 1 do
    local low, high = 1, top
    repeat
      cards[low], cards[high] = cards[high], cards[low]
      low = low + 1
      high = high - 1
    until low >= high
    count = count + 1
    top = cards[1]
  end
  return count
end

local function permute(order, turns, n)
  for last = 2, n do
    local first = order[1]
    for i = 1, last - 1 do order[i] = order[i + 1] end
    order[last] = first
    turns[last] = turns[last] + 1
    if turns[last] < last then return end
    turns[last] = 0
  end
end

local function main(permutations, n)
  local order, cards, turns = {}, {}, {}
  for i = 1, n do order[i], cards[i], turns[i] = i, 0, 0 end
  local checksum, sign, most = 0, 1, 0
  for _ = 1, permutations do
    local count = flips(order, cards, n)
    if count > most then most = count end
    checksum = checksum + sign * count
    sign = -sign
    permute(order, turns, n)
  end
  print(checksum)
  print(most)
end

main(SIZE, 10)
