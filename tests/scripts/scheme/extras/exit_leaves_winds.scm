(dynamic-wind list (lambda () (exit 3)) (lambda () (display "after") (newline))) ; expect: after
; expect exit: 3
