from heapq import heappop, heappush
from math import inf

SIZE = 700


def cheapest(n):
    best, frontier = {(0, 0): 0}, [(0, 0, 0)]
    while frontier:
        cost, x, y = heappop(frontier)
        if cost > best[x, y]:
            continue
        for dx, dy in ((1, 0), (0, 1), (-1, 0), (0, -1)):
            nx, ny = x + dx, y + dy
            if nx < 0 or ny < 0 or nx >= n or ny >= n:
                continue
            total = cost + (nx * nx + 3 * ny + nx * ny) % 9 + 1
            if total < best.get((nx, ny), inf):
                best[nx, ny] = total
                heappush(frontier, (total, nx, ny))
    return best[n - 1, n - 1]


print(cheapest(SIZE))
