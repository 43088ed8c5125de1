var in = [1, 2];
var as = 0;
for (var in in in) as += in;
var try = as;
try += 1;
var catch = try;
var import = catch;
import *= 2;
print import; // expect: 8

fun throw(ball) { print "caught " + ball; }
throw("it"); // expect: caught it
try { throw "still a keyword"; } catch (catch) { print catch; } // expect: still a keyword

for (var break in [1, 2]) { break; print break; }
// expect: 1
// expect: 2
class Loop { continue() { return "method"; } }
print Loop().continue(); // expect: method
