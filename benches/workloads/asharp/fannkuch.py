SIZE = 1200000


def flips(order):
    cards = order[:]
    count = 0
    while top := cards[0]:
        cards[: top + 1] = cards[top::-1]
        count += 1
    return count


def permute(order, turns, n):
    for last in range(1, n):
        order.insert(last, order.pop(0))
        turns[last] += 1
        if turns[last] <= last:
            return
        turns[last] = 0


def main(permutations, n):
    order, turns = list(range(n)), [0] * n
    checksum, sign, most = 0, 1, 0
    for _ in range(permutations):
        count = flips(order)
        if count > most:
            most = count
        checksum += sign * count
        sign = -sign
        permute(order, turns, n)
    print(checksum)
    print(most)


main(SIZE, 10)
