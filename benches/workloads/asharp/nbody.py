from math import pi, sqrt

SIZE = 550000

SOLAR_MASS = 4 * pi * pi
DAYS = 365.24


class Body:
    __slots__ = ("x", "y", "z", "vx", "vy", "vz", "mass")

    def __init__(self, x, y, z, vx, vy, vz, mass):
        self.x, self.y, self.z = x, y, z
        self.vx, self.vy, self.vz = vx * DAYS, vy * DAYS, vz * DAYS
        self.mass = mass * SOLAR_MASS


def advance(bodies, dt):
    for i, a in enumerate(bodies):
        x, y, z = a.x, a.y, a.z
        vx, vy, vz = a.vx, a.vy, a.vz
        mass = a.mass
        for b in bodies[i + 1 :]:
            dx, dy, dz = x - b.x, y - b.y, z - b.z
            squared = dx * dx + dy * dy + dz * dz
            scale = dt / (squared * sqrt(squared))
            pull = b.mass * scale
            vx -= dx * pull
            vy -= dy * pull
            vz -= dz * pull
            pull = mass * scale
            b.vx += dx * pull
            b.vy += dy * pull
            b.vz += dz * pull
        a.vx, a.vy, a.vz = vx, vy, vz
        a.x, a.y, a.z = x + dt * vx, y + dt * vy, z + dt * vz


def energy(bodies):
    total = 0.0
    for i, a in enumerate(bodies):
        total += 0.5 * a.mass * (a.vx * a.vx + a.vy * a.vy + a.vz * a.vz)
        for b in bodies[i + 1 :]:
            dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
            total -= a.mass * b.mass / sqrt(dx * dx + dy * dy + dz * dz)
    return total


def main(steps):
    bodies = [
        Body(0.0, 0.0, 0.0, -8.9e-7, -8.8e-6, 6.6e-8, 1),
        Body(4.84143, -1.16032, -0.10362, 0.00166008, 0.00769901, -0.00006905, 0.000954792),
        Body(8.34337, 4.12480, -0.40352, -0.00276743, 0.00499853, 0.00002304, 0.000285886),
        Body(12.89437, -15.11115, -0.22331, 0.00296460, 0.00237847, -0.00002966, 0.000043662),
        Body(15.37970, -25.91931, 0.17926, 0.00268068, 0.00162824, -0.00009516, 0.000051514),
    ]
    for _ in range(steps):
        advance(bodies, 0.01)
    print(f"{energy(bodies):.9f}")


main(SIZE)
