var total = 0, seen = [], items = [[1], [2]];
parallel_map(items, fun (item) { total += 1; seen.push(item); item.push(0); });
print (total, seen, items); // expect: (0, [], [[1], [2]])
