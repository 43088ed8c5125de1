;; Several results at once.
(import (scheme base) (scheme write))
(define (show value) (write value) (newline))

(show (call-with-values (lambda () (values 1 2 3)) list)) ; expect: (1 2 3)
(show (call-with-values values list)) ; expect: ()
(show (call-with-values (lambda () 4) (lambda (x) (* x x)))) ; expect: 16
(show (apply call-with-values (list (lambda () (values 1 2)) +))) ; expect: 3
(show (+ 1 (values 2))) ; expect: 3
(show (let ((a 'outer)) (let-values (((a b) (values 1 2)) ((c . d) (values a 4 5)) (all (values))) (list a b c d all))))
; expect: (1 2 outer (4 5) ())
(show (let*-values (((a b) (floor/ -7 2)) ((a) (values (* a b)))) a)) ; expect: -4
(define-values (q r) (truncate/ -7 2))
(show (list q r)) ; expect: (-3 -1)
(show (let () (define-values (root . rest) (exact-integer-sqrt 17)) (cons root rest))) ; expect: (4 1)
(show (dynamic-wind (lambda () 1) (lambda () 2) (lambda () 3))) ; expect: 2
