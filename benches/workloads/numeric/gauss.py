SIZE = 420


def system(n):
    seed, a = 3, []
    for i in range(n):
        row = []
        for _ in range(n + 1):
            seed = seed * 16807 % 2147483647
            row.append(seed % 1000 / 1000)
        row[i] += n
        a.append(row)
    return a


def solve(a):
    n = len(a)
    for k, pivot in enumerate(a):
        for row in a[k + 1 :]:
            factor = row[k] / pivot[k]
            row[k:] = [own - factor * other for own, other in zip(row[k:], pivot[k:])]
    x = [0.0] * n
    for i in reversed(range(n)):
        x[i] = (a[i][n] - sum(a[i][j] * x[j] for j in range(i + 1, n))) / a[i][i]
    return x


print(f"{sum(solve(system(SIZE))):.9f}")
