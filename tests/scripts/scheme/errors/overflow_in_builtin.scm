(apply * (list 2305843009213693951 2)) ; expect runtime error: Integer overflow: big integers are not supported.
