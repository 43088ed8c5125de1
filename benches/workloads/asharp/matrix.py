from operator import mul

SIZE = 420


def generate(n, step):
    return [[(i * step + j) % 17 / 8 for j in range(n)] for i in range(n)]


def multiply(a, b):
    columns = list(zip(*b))
    return [[sum(map(mul, row, column)) for column in columns] for row in a]


def main(n):
    product = multiply(generate(n, 3), generate(n, 5))
    print(f"{sum(product[i][i] for i in range(n)):.6f}")


main(SIZE)
