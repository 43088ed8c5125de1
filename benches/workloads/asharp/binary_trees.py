SIZE = 16


def build(depth):
    if depth == 0:
        return (None, None)
    return (build(depth - 1), build(depth - 1))


def count(tree):
    left, right = tree
    if left is None:
        return 1
    return 1 + count(left) + count(right)


def main(deepest):
    print(count(build(deepest + 1)))
    lasting = build(deepest)

    trees = 2**deepest
    for depth in range(4, deepest + 1, 4):
        nodes = 0
        for _ in range(trees):
            nodes += count(build(depth))
        print(nodes // trees)
        trees //= 16
    print(count(lasting))


main(SIZE)
