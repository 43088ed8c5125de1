;; These are numbers only where they are evaluated, and have no other meaning.
(define -i 'mine)
(list (map symbol? '(+i 1+2i 1s2 #0=a #1#)) (* +i +i) -i (zero? 0.0+0.0i)) ; expect: ((#t #t #t #t #t) -1 mine #t)
