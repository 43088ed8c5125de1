(define (show value) (write value) (newline))
(define (ring . items)
  (set-cdr! (last-pair items) items)
  items)

(show (ring 1 2)) ; expect: #0=(1 2 . #0#)
(show (cons 0 (ring 1))) ; expect: (0 . #0=(1 . #0#))
(define v (vector 1 2))
(vector-set! v 1 v)
(show (list v v)) ; expect: (#0=#(1 #0#) #0#)
(define shared (list 1))
(show (list shared shared)) ; expect: ((1) (1))
(show (equal? (ring 1 2) (ring 1 2 1 2))) ; expect: #t
(show (equal? (ring 1 2) (ring 1 2 1))) ; expect: #f
(length (ring 1 2 3)) ; expect runtime error: Expected a list but got a circular list.
