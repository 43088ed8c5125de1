SIZE = 22000

CENTRES = 40
seed = 17


def coordinates(count):
    global seed
    values = []
    for _ in range(count):
        seed = seed * 16807 % 2147483647
        values.append(seed % 100000 / 100)
    return values


def nearest(x, y, cxs, cys):
    best, least = 0, 1e30
    for c, (cx, cy) in enumerate(zip(cxs, cys)):
        dx, dy = x - cx, y - cy
        distance = dx * dx + dy * dy
        if distance < least:
            best, least = c, distance
    return best


def improve(xs, ys, cxs, cys):
    counts, sum_xs, sum_ys = [0] * CENTRES, [0.0] * CENTRES, [0.0] * CENTRES
    for x, y in zip(xs, ys):
        c = nearest(x, y, cxs, cys)
        counts[c] += 1
        sum_xs[c] += x
        sum_ys[c] += y
    for c, count in enumerate(counts):
        if count > 0:
            cxs[c], cys[c] = sum_xs[c] / count, sum_ys[c] / count


def main(points):
    xs, ys = coordinates(points), coordinates(points)
    cxs, cys = coordinates(CENTRES), coordinates(CENTRES)
    for _ in range(20):
        improve(xs, ys, cxs, cys)
    print(f"{sum(cxs) + sum(cys):.4f}")


main(SIZE)
