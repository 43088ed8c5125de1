from operator import mul

SIZE = 600


def triangle(half):
    return [(half + 1 - abs(k)) / ((half + 1) * (half + 1)) for k in range(-half, half + 1)]


def convolve(signal, taps):
    width = len(taps)
    return [sum(map(mul, taps, reversed(signal[i : i + width]))) for i in range(len(signal) - width + 1)]


def main(blocks):
    taps = triangle(15)
    signal = [i * i % 101 / 10 for i in range(2000)]
    total = 0
    for block in range(blocks):
        output = convolve(signal, taps)
        at = block % len(output)
        total += output[at]
        signal[at + 30] = output[at]
    print(f"{total:.6f}")


main(SIZE)
