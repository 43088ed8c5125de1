SIZE = 30000


class Constant:
    __slots__ = ("value",)

    def __init__(self, value):
        self.value = value

    def at(self, x):
        return self.value


class Variable:
    __slots__ = ()

    def at(self, x):
        return x


class Binary:
    __slots__ = ("left", "right")

    def __init__(self, left, right):
        self.left = left
        self.right = right


class Mean(Binary):
    __slots__ = ()

    def at(self, x):
        return (self.left.at(x) + self.right.at(x)) * 0.5


class Product(Binary):
    __slots__ = ()

    def at(self, x):
        return self.left.at(x) * self.right.at(x)


class Larger(Binary):
    __slots__ = ()

    def at(self, x):
        a = self.left.at(x)
        b = self.right.at(x)
        return a if a > b else b


class Opposite:
    __slots__ = ("operand",)

    def __init__(self, operand):
        self.operand = operand

    def at(self, x):
        return 1.0 - self.operand.at(x)


dial = 0


def grow(depth):
    global dial
    dial = (dial + 37) % 101
    if depth == 0 or dial < 5:
        return Variable() if dial < 50 else Constant(dial / 101)
    if dial < 40:
        return Mean(grow(depth - 1), grow(depth - 1))
    if dial < 60:
        return Product(grow(depth - 1), grow(depth - 1))
    if dial < 80:
        return Larger(grow(depth - 1), grow(depth - 1))
    return Opposite(grow(depth - 1))


def main(samples):
    tree, total = grow(10), 0.0
    for i in range(samples):
        total += tree.at(i / samples)
    print(int(total * 10))


main(SIZE)
