var counters = [];
for (var start in [10, 20]) counters.push(fun () { return start += 1; });
print [counters[0](), counters[1](), counters[0]()]; // expect: [11, 21, 12]
