print write_file("notes é.txt", "one\ntwo é\n"); // expect: nil
print read_file("notes é.txt").split("\n"); // expect: ["one", "two é", ""]

// A byte-order mark, other line ends and UTF-16 make no difference.
write_file("saved.txt", "\u{feff}one\r\ntwo\rthree");
print [read_file("saved.txt")]; // expect: ["one\ntwo\nthree"]
write_file("saved.txt", "h\0i\0\r\0\n\0");
print [read_file("saved.txt")]; // expect: ["hi\n"]
write_file("saved.txt", "");
print [read_file("saved.txt")]; // expect: [""]
