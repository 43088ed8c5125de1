local SIZE = 420

local function generate(n, step)
  local rows = {}
  for i = 0, n - 1 do
    local row = {}
    for j = 0, n - 1 do row[j + 1] = (i * step + j) % 17 / 8 end
    rows[i + 1] = row
  end
  return rows
end

local function transpose(rows, n)
  local columns = {}
  for j = 1, n do
    local column = {}
    for i = 1, n do column[i] = rows[i][j] end
    columns[j] = column
  end
  return columns
end

local function multiply(a, b, n)
  local columns, product = transpose(b, n), {}
  for i = 1, n do
    local row, sums = a[i], {}
    for j = 1, n do
      local column, sum = columns[j], 0.0
      for k = 1, n do sum = sum + row[k] * column[k] end
      sums[j] = sum
    end
    product[i] = sums
  end
  return product
end

local function main(n)
  local product, trace = multiply(generate(n, 3), generate(n, 5), n), 0.0
  for i = 1, n do trace = trace + product[i][i] end
  print(string.format("%.6f", trace))
end

main(SIZE)
