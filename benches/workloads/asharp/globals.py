SIZE = 2200

found = 0
for i in range(1, SIZE + 1):
    for j in range(1, i + 1):
        a, b = i, j
        while a != b:
            if a > b:
                a -= b
            else:
                b -= a
        if a == 2:
            found += 1
print(found)
