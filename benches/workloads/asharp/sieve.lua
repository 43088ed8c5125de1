local SIZE = 600000

local function count_primes(is_prime, limit)
  for i = 2, limit do is_prime[i] = true end
  local count = 0
  for i = 2, limit do
    if is_prime[i] then
      count = count + 1
      for multiple = i * i, limit, i do is_prime[multiple] = false end
    end
  end
  return count
end

local function main(limit)
  local is_prime, total = {}, 0
  for i = 1, limit do is_prime[i] = false end
  for round = 0, 49 do total = total + count_primes(is_prime, limit - round) end
  print(total)
end

main(SIZE)
