// Each arm of a conditional stores its own value, and may read the variable first.
fun clamp(x) {
  x = x < 0 ? -x : x > 9 ? (x > 99 ? 99 : x - 10) : x;
  return x;
}
print [clamp(-3), clamp(4), clamp(12), clamp(500)]; // expect: [3, 4, 2, 99]

fun kept(x) {
  try {
    x = x > 0 ? nil - 1 : 0;
  } catch (error) {}
  return x;
}
print [kept(7), kept(-7)]; // expect: [7, 0]
