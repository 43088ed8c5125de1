fun first_odd(items) {
  for (var item in items) {
    try { if (item % 2 == 0) continue; return item; } catch (error) { break; }
  }
  return "gave up";
}
print first_odd([2, 5, 7]); // expect: 5
print first_odd([2, nil, 7]); // expect: gave up
nil.field; // expect runtime error: Only instances have properties.
