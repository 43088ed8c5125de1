SIZE = 10000000


def wrap(x, limit):
    if x >= limit:
        return x - limit
    return x


def clamp(x, low, high):
    if x < low:
        return low
    if x > high:
        return high
    return x


def distance(a, b):
    if a < b:
        return b - a
    return a - b


def score(a, b):
    return clamp(distance(a, b), 10, 500)


def main(turns):
    a = b = total = 0
    for _ in range(turns):
        a = wrap(a + 7, 1009)
        b = wrap(b + 13, 997)
        total = wrap(total + score(a, b), 999983)
    print(total)


main(SIZE)
