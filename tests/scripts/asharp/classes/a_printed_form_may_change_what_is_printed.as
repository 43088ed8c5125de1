var all = {};
class Vandal {
  operator str() {
    for (var key in all) all.remove(key);
    return str(len(list(100, "x" + len(all))));
  }
}
for (var i in range(3)) all["k" + i] = [Vandal(), "v" + i];
print all; // expect: {"k0": [100, "v0"], "k1": [100, "v1"], "k2": [100, "v2"]}
