local SIZE = 140000

local function main(steps)
  local first = false
  for i = 1, 100 do
    first = { x = i * 9.0, y = 1000.0 - i * 7, dx = 1 + i / 16, dy = 9 - i / 32, bounces = 0, next = first }
  end

  for _ = 1, steps do
    local ball = first
    while ball do
      ball.x = ball.x + ball.dx
      ball.y = ball.y + ball.dy
      if ball.x < 0 or ball.x > 1000 then
        ball.dx = -ball.dx
        ball.bounces = ball.bounces + 1
      end
      if ball.y < 0 or ball.y > 1000 then
        ball.dy = -ball.dy
        ball.bounces = ball.bounces + 1
      end
      ball = ball.next
    end
  end

  local total, ball = 0, first
  while ball do
    total = total + ball.bounces
    ball = ball.next
  end
  print(total)
end

main(SIZE)
