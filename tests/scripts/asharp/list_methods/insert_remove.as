var xs = ["b"];
print xs.insert(0, "a"); // expect: nil
xs.insert(2, "d");
xs.insert(2, "c");
print xs; // expect: ["a", "b", "c", "d"]
print [xs.remove(1), xs.remove(2), xs]; // expect: ["b", "d", ["a", "c"]]
try { xs.insert(3, 0); } catch (e) { print e; } // expect: Index 3 is out of range (length 2).
try { xs.insert(-1, 0); } catch (e) { print e; } // expect: Index -1 is out of range (length 2).
try { xs.remove(2); } catch (e) { print e; } // expect: Index 2 is out of range (length 2).
try { xs.remove(0.5); } catch (e) { print e; } // expect: Index 0.5 is not a whole number (length 2).
try { xs.remove("a"); } catch (e) { print e; } // expect: Index must be a number, not string.
