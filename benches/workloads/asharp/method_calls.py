SIZE = 6000000


class Counter:
    __slots__ = ("count", "limit")

    def __init__(self, limit):
        self.count = 0
        self.limit = limit

    def value(self):
        return self.count

    def advance(self, amount):
        self.count += amount
        if self.count < self.limit:
            return False
        self.count -= self.limit
        return True


class Clock:
    __slots__ = ("seconds", "minutes")

    def __init__(self):
        self.seconds = Counter(60)
        self.minutes = Counter(60)

    def tick(self):
        if self.seconds.advance(1):
            self.minutes.advance(1)

    def elapsed(self):
        return self.minutes.value() * 60 + self.seconds.value()


def main(ticks):
    watch, total = Clock(), Counter(999983)
    for _ in range(ticks):
        watch.tick()
        total.advance(watch.elapsed())
    print(total.value())


main(SIZE)
