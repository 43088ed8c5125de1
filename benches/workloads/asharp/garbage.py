SIZE = 1700000


class Vector:
    __slots__ = ("x", "y", "z")

    def __init__(self, x, y, z):
        self.x = x
        self.y = y
        self.z = z

    def plus(self, other):
        return Vector(self.x + other.x, self.y + other.y, self.z + other.z)

    def times(self, factor):
        return Vector(self.x * factor, self.y * factor, self.z * factor)


def main(steps):
    position, velocity, above = Vector(1.0, 0.0, 0.5), Vector(0.0, 1.0, 0.25), 0
    for _ in range(steps):
        velocity = velocity.plus(position.times(-0.01))
        position = position.plus(velocity.times(0.01))
        if position.z > 0.5:
            above += 1
    print(above)


main(SIZE)
