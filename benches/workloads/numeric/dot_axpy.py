from operator import mul

SIZE = 9000


def dot(xs, ys):
    return sum(map(mul, xs, ys))


def axpy(a, xs, ys):
    ys[:] = [a * x + y for x, y in zip(xs, ys)]


def main(rounds):
    xs = [(i % 13 + 1) / 10 for i in range(2000)]
    ys = [(i % 7) / 4 for i in range(2000)]
    norm = dot(xs, xs)
    for _ in range(rounds):
        axpy(-0.0001 * dot(xs, ys) / norm, xs, ys)
    print(f"{dot(ys, ys):.4f}")


main(SIZE)
