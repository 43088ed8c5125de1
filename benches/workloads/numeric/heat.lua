local SIZE = 600

local ROWS, COLUMNS = 100, 120

local function plate()
  local grid = {}
  for i = 1, ROWS do
    local row = {}
    for j = 1, COLUMNS do row[j] = i == 1 and 100.0 or 0.0 end
    grid[i] = row
  end
  return grid
end

local function diffuse(grid, next, rate)
  for i = 2, ROWS - 1 do
    for j = 2, COLUMNS - 1 do
      local around = grid[i - 1][j] + grid[i + 1][j] + grid[i][j - 1] + grid[i][j + 1]
      next[i][j] = grid[i][j] + rate * (around - 4 * grid[i][j])
    end
  end
end

local function main(steps)
  local grid, next = plate(), plate()
  for _ = 1, steps do
    diffuse(grid, next, 0.2)
    grid, next = next, grid
  end
  local total = 0.0
  for i = 1, ROWS do
    local row = grid[i]
    for j = 1, COLUMNS do total = total + row[j] end
  end
  print(string.format("%.3f", total))
end

main(SIZE)
