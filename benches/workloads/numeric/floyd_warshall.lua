local SIZE = 900

local FAR = 1000000
local seed = 5

local function draw(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit
end

local function graph(n)
  local dist = {}
  for i = 1, n do
    local row = {}
    for j = 1, n do row[j] = FAR end
    for _ = 1, 6 do
      local to = draw(n) + 1
      row[to] = draw(100) + 1
    end
    row[i] = 0
    dist[i] = row
  end
  return dist
end

local function shorten(dist)
  local n = #dist
  for k = 1, n do
    for i = 1, n do
      for j = 1, n do
        local through = dist[i][k] + dist[k][j]
        if through < dist[i][j] then dist[i][j] = through end
      end
    end
  end
end

local function main(nodes)
  local total = 0
  for left = nodes, 1, -150 do
    local dist = graph(math.min(left, 150))
    shorten(dist)
    for i = 1, #dist do
      local row = dist[i]
      for j = 1, #row do
        if row[j] < FAR then total = total + row[j] end
      end
    end
  end
  print(total)
end

main(SIZE)
