SIZE = 950


def inside(cr, ci):
    zr = zi = 0.0
    for _ in range(100):
        rr = zr * zr
        ii = zi * zi
        if rr + ii > 4.0:
            return False
        zi = 2.0 * zr * zi + ci
        zr = rr - ii + cr
    return True


def main(side):
    points = 0
    for y in range(side):
        ci = 2 * y / side - 1
        for x in range(side):
            if inside(2 * x / side - 1.5, ci):
                points += 1
    print(points)


main(SIZE)
