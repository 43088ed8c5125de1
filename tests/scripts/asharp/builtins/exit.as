try { exit(256); } catch (e) { print e; } // expect: exit() expects a number from 0 to 255 but got 256.
try { exit("0"); } catch (e) { print e; } // expect: exit() expects a number but got string.
try {
  exit(3); // expect exit: 3
} catch (e) {
  print "caught";
}
print "not reached";
