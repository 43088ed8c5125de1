from math import sqrt

SIZE = 14000000


def speed(x):
    slope = 3 * x * x - 2
    return sqrt(1 + slope * slope)


def integrate(start, end, slices):
    width = (end - start) / slices
    return sum(speed(start + (i + 0.5) * width) for i in range(slices)) * width


print(f"{integrate(0, 2, SIZE):.9f}")
