#\nonsense ; expect error: Unknown character name.
"a\qb" ; expect error: Unknown escape sequence.
(display “hello”) ; expect error: Unexpected curly quote.
(list 1)) ; expect error: Unmatched ')'.
(list 1] ; expect error: Expect ')' to close the list.
