SIZE = 140000


class Ball:
    __slots__ = ("x", "y", "dx", "dy", "bounces", "next")

    def __init__(self, x, y, dx, dy, next):
        self.x = x
        self.y = y
        self.dx = dx
        self.dy = dy
        self.bounces = 0
        self.next = next


def main(steps):
    first = None
    for i in range(1, 101):
        first = Ball(i * 9.0, 1000.0 - i * 7, 1 + i / 16, 9 - i / 32, first)

    for _ in range(steps):
        ball = first
        while ball is not None:
            ball.x += ball.dx
            ball.y += ball.dy
            if ball.x < 0.0 or ball.x > 1000.0:
                ball.dx = -ball.dx
                ball.bounces += 1
            if ball.y < 0.0 or ball.y > 1000.0:
                ball.dy = -ball.dy
                ball.bounces += 1
            ball = ball.next

    total, ball = 0, first
    while ball is not None:
        total += ball.bounces
        ball = ball.next
    print(total)


main(SIZE)
