// The rest of an inlined `init` cannot be reached, and must not disturb the code around it.
fun unfinished() { throw "not yet"; }
class Thing { init(list) { this.x = unfinished(); this.y = list.pop(); } }
fun ends(make, list) {
  if (make) Thing(list);
  var first = list[0];
  var last = list[1];
  return first + last;
}
print ends(false, ["a", "z"]); // expect: az
