(+ 2305843009213693951 1) ; expect runtime error: Integer overflow: big integers are not supported.
