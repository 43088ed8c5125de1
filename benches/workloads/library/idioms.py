SIZE = 1000000


class Vec:
    __slots__ = ("x", "y")

    def __init__(self, x, y):
        self.x, self.y = x, y

    def __add__(self, other):
        return Vec(self.x + other.x, self.y + other.y)

    def __mul__(self, n):
        return Vec(self.x * n, self.y * n)


def split(n):
    return n // 7, n % 7


def main(n):
    a, b, place, step = 0, 1, Vec(0, 0), Vec(1, 2)
    for i in range(n):
        weeks, days = split(i)
        a, b = b, (a + weeks + days) % 1000003
        place = place + step * days
    print(a)
    print(place.y)
    print(sum([x for x in [x % 1000 for x in range(n)] if x % 3 == 0]))


main(SIZE)
