SIZE = 1600000


def quicksort(items, low, high):
    while low < high:
        pivot = items[(low + high) // 2]
        i, j = low, high
        while i <= j:
            while items[i] < pivot:
                i += 1
            while items[j] > pivot:
                j -= 1
            if i <= j:
                items[i], items[j] = items[j], items[i]
                i += 1
                j -= 1
        quicksort(items, low, j)
        low = i


def main(n):
    items, seed = [], 42
    for _ in range(n):
        seed = seed * 16807 % 2147483647
        items.append(seed)
    quicksort(items, 0, n - 1)
    checksum = 0
    for item in items:
        checksum = (checksum * 31 + item) % 999983
    print(checksum)


main(SIZE)
