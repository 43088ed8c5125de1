local SIZE = 600

local function triangle(half)
  local taps = {}
  for k = -half, half do taps[#taps + 1] = (half + 1 - math.abs(k)) / ((half + 1) * (half + 1)) end
  return taps
end

local function convolve(signal, taps)
  local output, width = {}, #taps
  for i = width + 1, #signal + 1 do
    local sum = 0.0
    for k = 1, width do sum = sum + taps[k] * signal[i - k] end
    output[i - width] = sum
  end
  return output
end

local function main(blocks)
  local taps, signal = triangle(15), {}
  for i = 0, 1999 do signal[i + 1] = i * i % 101 / 10 end
  local total = 0.0
  for block = 0, blocks - 1 do
    local output = convolve(signal, taps)
    local at = block % #output + 1
    total = total + output[at]
    signal[at + 30] = output[at]
  end
  print(string.format("%.6f", total))
end

main(SIZE)
