fun fail() { throw "first"; } // expect runtime error: Uncaught exception: first
try {
  try { fail(); } catch (e) { throw e; }
} finally {
  try { throw "other"; } catch (e) { print e; } // expect: other
}
