fun term(k) {
  if (k < 2) return k;
  return term(k - 1) + term(k - 2);
}
print term(10); // expect: 55
print term(20); // expect: 6765

var low = 0;
var high = 1;
var line = "";
for (var turn = 0; turn < 10; turn = turn + 1) {
  line = line + low + ",";
  var sum = low + high;
  low = high;
  high = sum;
}
print line; // expect: 0,1,1,2,3,5,8,13,21,34,
