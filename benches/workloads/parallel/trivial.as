// The cost of an item: each does next to nothing.
var SIZE = 1000000;

var items = list(range(SIZE)), total = 0;
for (var round in range(20)) total += parallel_map(items, fun (x) => x * 2 + round)[SIZE - 1];
print total;
