var s = set([3, 1, 3]);
s.add((1, 2));
print [s, len(s), s.has((1, 2)), s.remove(3), s.remove(3), set()]; // expect: [{1, (1, 2)}, 3, true, true, false, set()]
print [s.union([5]), set("abc").intersection(set("cbx")), set(range(4)).difference([1])]; // expect: [{1, (1, 2), 5}, {"b", "c"}, {0, 2, 3}]
var (least, most) = (heap(), heap(fun (a, b) => b - a));
for (var x in [5, 2, 8, 1, 9, 2]) { least.push((x, "x")); most.push(x); }
print [least.pop(), least.peek(), len(least), list(range(6)).map(fun (_) => most.pop())]; // expect: [(1, "x"), (2, "x"), 5, [9, 8, 5, 2, 2, 1]]
try { most.pop(); } catch (e) { print e; } // expect: Cannot pop from an empty heap.
var b = bytes("hé");
b[0] += 1;
print [b, len(b), b.text(), b.slice(1), bytes(2), sum(b)]; // expect: [bytes([105, 195, 169]), 3, "ié", bytes([195, 169]), bytes([0, 0]), 469]
try { b[0] = 256; } catch (e) { print e; } // expect: A byte must be a whole number from 0 to 255, not 256.
try { b.slice(0, 2).text(); } catch (e) { print e; } // expect: The bytes are not UTF-8, from index 1 on.
write(b, "\n"); // expect: ié
