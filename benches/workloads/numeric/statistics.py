SIZE = 6000

seed = 23


def reading():
    global seed
    seed = seed * 16807 % 2147483647
    return seed % 100000 / 100


def summarise(readings, limit):
    above = sum(1 for x in readings if x > limit)
    return sum(readings) / len(readings), above, max(readings) - min(readings)


def main(rounds):
    readings = [reading() for _ in range(4000)]
    means = ranges = alarms = 0
    for turn in range(rounds):
        readings[turn % 4000] = reading()
        mean, above, spread = summarise(readings, 900)
        means += mean
        ranges += spread
        alarms += above
    print(f"{means / rounds:.4f} {ranges / rounds:.4f} {alarms}")


main(SIZE)
