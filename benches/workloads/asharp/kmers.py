from collections import Counter

SIZE = 2100000


def strand(n):
    letters, seed = [], 42
    for _ in range(n):
        seed = seed * 16807 % 2147483647
        letters.append("aaaccggttt"[seed % 10])
    return "".join(letters)


def count(dna, k):
    return Counter(dna[i : i + k] for i in range(len(dna) - k + 1))


def main(n):
    dna = strand(n)
    for k in (1, 2, 4, 6, 8):
        counts = count(dna, k)
        print(len(counts), max(counts.values()))


main(SIZE)
