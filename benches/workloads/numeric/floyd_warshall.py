SIZE = 900

FAR = 1000000
seed = 5


def draw(limit):
    global seed
    seed = seed * 16807 % 2147483647
    return seed % limit


def graph(n):
    dist = [[FAR] * n for _ in range(n)]
    for i, row in enumerate(dist):
        for _ in range(6):
            to = draw(n)
            row[to] = draw(100) + 1
        row[i] = 0
    return dist


def shorten(dist):
    nodes = range(len(dist))
    for k in nodes:
        for i in nodes:
            for j in nodes:
                through = dist[i][k] + dist[k][j]
                if through < dist[i][j]:
                    dist[i][j] = through


def main(nodes):
    total = 0
    for left in range(nodes, 0, -150):
        dist = graph(min(left, 150))
        shorten(dist)
        total += sum(length for row in dist for length in row if length < FAR)
    print(total)


main(SIZE)
