#!/usr/bin/env weft
print 1 /* within */ + 2; // expect: 3
/* They do not /* nest,
   and their lines are counted. */
print "/* text */"; // expect: /* text */
/**/ /***/ /*/ print "hidden"; */
missing; // expect runtime error: Undefined variable 'missing'.
