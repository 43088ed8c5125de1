SIZE = 130000


class Record:
    __slots__ = ("version", "previous")

    def __init__(self, version, previous):
        self.version = version
        self.previous = previous


class Node:
    __slots__ = ("key", "left", "right", "record")

    def __init__(self, key):
        self.key = key
        self.left = None
        self.right = None
        self.record = Record(0, None)


def locate(node, key):
    while key != node.key:
        if key < node.key:
            if node.left is None:
                node.left = Node(key)
            node = node.left
        else:
            if node.right is None:
                node.right = Node(key)
            node = node.right
    return node


def versions(node):
    if node is None:
        return 0
    return node.record.version + versions(node.left) + versions(node.right)


def main(keys):
    root = Node(500000)
    for _ in range(4):
        key = 0
        for _ in range(keys):
            key += 618034
            if key >= 1000003:
                key -= 1000003
            node = locate(root, key)
            version = node.record.version
            node.record = Record(version + 1, Record(version, None))
    print(versions(root))


main(SIZE)
