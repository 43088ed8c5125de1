seed_random(7);
var few = parallel_map(range(3), fun (i) => random());
seed_random(7);
var many = parallel_map(range(40), fun (i) { var first = random(); random(); return first; });
print str(few) == str(many.slice(0, 3)); // expect: true
print len(set(many)); // expect: 40
print parallel_map([0], fun (i) => random())[0] in many; // expect: false
