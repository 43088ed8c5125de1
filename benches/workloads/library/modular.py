SIZE = 200000
SMALL = 1000000007
LARGE = (1 << 61) - 1


def power(base, exponent, modulus):
    result = 1
    while exponent > 0:
        if exponent & 1:
            result = result * base % modulus
        base = base * base % modulus
        exponent >>= 1
    return result


def main(n):
    factorials, total = [1], 0
    for i in range(1, n):
        factorials.append(factorials[i - 1] * i % SMALL)
    for f in factorials:
        total = (total + power(f, f, LARGE)) % LARGE
    print(total)


main(SIZE)
