1
(display "output first") ; expect: output first
(newline)
(cons "last" #\a) ; expect: ("last" . #\a)
