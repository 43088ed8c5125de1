SIZE = 25000000


def main(steps):
    x, v, swings = 1.0, 0.0, 0
    for _ in range(steps):
        v += (0.5 * (1.0 - x * x) * v - x) * 0.01
        moved = x + v * 0.01
        if x < 0.0 and moved >= 0.0:
            swings += 1
        x = moved
    print(swings)


main(SIZE)
