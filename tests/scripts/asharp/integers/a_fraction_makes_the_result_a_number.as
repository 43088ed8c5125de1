print [type(2n + 1), type(2n + 0.5), 7n / 2, 7n / 2.5, "6" * 7n, "n" + 5n]; // expect: ["integer", "number", 3, 2.8, 42, "n5"]
print [pow(2n, -1), sqrt(16n), float(pow(2n, 70)), 1n * INF]; // expect: [0.5, 4, 1.1805916207174113e+21, inf]
print [floor(5n), abs(-pow(2n, 64)), min(3n, 4), max([1, 2n]), type(max(1, 2n))]; // expect: [5, 18446744073709551616, 3, 2, "integer"]
