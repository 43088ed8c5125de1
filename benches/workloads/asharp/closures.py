SIZE = 900000


def adder(amount):
    return lambda x: x + amount


def compose(f, g):
    return lambda x: g(f(x))


def accumulator():
    total = 0

    def accumulate(x):
        nonlocal total
        total += x
        return total

    return accumulate


def main(rounds):
    total = 0
    for turn in range(rounds):
        step = compose(adder(turn), accumulator())
        for i in range(10):
            total = total + step(i) - turn * (i + 1)
        if total >= 999983:
            total -= 999983
    print(total)


main(SIZE)
