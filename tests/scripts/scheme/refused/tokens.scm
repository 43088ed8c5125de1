2305843009213693952 ; expect error: big integers are not supported
#\nonsense ; expect error: Unknown character name.
"a\qb" ; expect error: Unknown escape sequence.
(display “hello”) ; expect error: Unexpected curly quote.
#u8(1 2) ; expect error: Bytevectors are not supported.
(list 1)) ; expect error: Unmatched ')'.
(list 1] ; expect error: Expect ')' to close the list.
