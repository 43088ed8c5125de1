(display "and no empty line") ; expect: and no empty line
(newline)
