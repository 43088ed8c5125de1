try { read_file(1); } catch (e) { print e; } // expect: read_file() expects a string but got number.
try { write_file("unused.txt", nil); } catch (e) { print e; } // expect: write_file() expects a string but got nil.
try { read_file("no/such/file"); } catch (e) { print e.starts_with("Cannot read 'no/such/file': "); } // expect: true
try { write_file("no/such/file", ""); } catch (e) { print e.starts_with("Cannot write 'no/such/file': "); } // expect: true
