; input: (1 2
(read) ; expect runtime error: Cannot read the input: Expect ')' to close the list.
