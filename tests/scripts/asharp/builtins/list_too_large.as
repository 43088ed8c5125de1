try {
  list(1e18, 0); // expect runtime error: Out of memory: the allocation is too large for the heap.
} catch (e) {
  print "caught";
}
