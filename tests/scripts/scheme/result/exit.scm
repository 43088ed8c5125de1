(display "before") ; expect: before
(newline)
(exit 3) ; expect exit: 3
(display "after")
