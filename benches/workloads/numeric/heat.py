SIZE = 600

ROWS, COLUMNS = 100, 120


def plate():
    return [[100.0 if i == 0 else 0.0] * COLUMNS for i in range(ROWS)]


def diffuse(grid, following, rate):
    for i in range(1, ROWS - 1):
        for j in range(1, COLUMNS - 1):
            around = grid[i - 1][j] + grid[i + 1][j] + grid[i][j - 1] + grid[i][j + 1]
            following[i][j] = grid[i][j] + rate * (around - 4 * grid[i][j])


def main(steps):
    grid, following = plate(), plate()
    for _ in range(steps):
        diffuse(grid, following, 0.2)
        grid, following = following, grid
    print(f"{sum(map(sum, grid)):.3f}")


main(SIZE)
