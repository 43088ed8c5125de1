SIZE = 7000

seed = 11


def draw(limit):
    global seed
    seed = seed * 16807 % 2147483647
    return seed % limit + 1


def knapsack(items, capacity):
    best = [0] * (capacity + 1)
    for weight, value in items:
        for room in range(capacity, weight - 1, -1):
            taken = best[room - weight] + value
            if taken > best[room]:
                best[room] = taken
    return best[capacity]


print(knapsack([(draw(400), draw(1000)) for _ in range(SIZE)], 5000))
