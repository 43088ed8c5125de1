for (var c in "\n\t\r\0\\\"") write(ord(c), ";");
print ""; // expect: 10;9;13;0;92;34;
print "caf\u{e9} \u{1F600}"; // expect: café 😀
print "C:\dir\users\é"; // expect: C:\dir\users\é
print "\u{} \u{zz} \u{d800} \u{110000} \u{41"; // expect: \u{} \u{zz} \u{d800} \u{110000} \u{41
print "\\n"; // expect: \n
