// The cost of a call: each has four small items, beside a large list that the function cannot reach.
var SIZE = 10000;

var unrelated = list(range(100 * SIZE)).map(fun (i) => [i]), total = 0;
for (var call in range(SIZE)) total += sum(parallel_map([1, 2, 3, 4], fun (x) => x * call));
print total + len(unrelated);
