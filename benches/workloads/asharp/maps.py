SIZE = 6000000


def main(operations):
    stock, seed, removed = {}, 42, 0
    for _ in range(operations):
        seed = seed * 16807 % 2147483647
        key = seed % 50000 * 7919
        count = stock.get(key)
        if count is None:
            stock[key] = 1
        elif count < 3:
            stock[key] = count + 1
        else:
            del stock[key]
            removed += 1
    print(removed)
    print(sum(key * count for key, count in stock.items()) % 999983)


main(SIZE)
