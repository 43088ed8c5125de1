import csv
import io

SIZE = 100000

text = "".join(f'{i},item {i % 1000},"Lane {i % 50}, Leeds",{i % 13}.50,north\n' for i in range(SIZE))
total = 0
for _ in range(10):
    rows = list(csv.reader(io.StringIO(text)))
    total += len(rows) + len(rows[SIZE - 1][2])
print(total)
