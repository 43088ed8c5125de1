SIZE = 3000000
MASK = 0xFFFFFFFFFFFFFFFF


def mix(z):
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & MASK
    z = (z ^ z >> 27) * 0x94D049BB133111EB & MASK
    return z ^ z >> 31


def main(n):
    state, hash = 0, 0xCBF29CE484222325
    for _ in range(n):
        state = state + 0x9E3779B97F4A7C15 & MASK
        hash = (hash ^ mix(state) & 0xFF) * 0x100000001B3 & MASK
    print(hash)


main(SIZE)
