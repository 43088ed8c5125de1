print [chr(65), chr(233), chr(0x1f600), chr(0)]; // expect: ["A", "é", "😀", "\0"]
print [ord("A"), ord("é"), ord("😀"), ord("abc")]; // expect: [65, 233, 128512, 97]
try { chr(-1); } catch (e) { print e; } // expect: chr() expects a Unicode code point but got -1.
try { chr(0xd800); } catch (e) { print e; } // expect: chr() expects a Unicode code point but got 55296.
try { chr(65.5); } catch (e) { print e; } // expect: chr() expects a whole number but got 65.5.
try { chr("A"); } catch (e) { print e; } // expect: chr() expects a number but got string.
try { ord(""); } catch (e) { print e; } // expect: ord() expects a character but got an empty string.
try { ord(65); } catch (e) { print e; } // expect: ord() expects a string but got number.
