var items = [
  1,
  ["two", nil],
];
items[0] = items[1][1] = 3;
print items; // expect: [3, ["two", 3]]
items[1] = items;
print items; // expect: [3, [...]]
print [] == []; // expect: false
print items[2]; // expect runtime error: Index 2 is out of range (length 2).
