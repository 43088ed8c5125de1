;; Vectors.
(import (scheme base) (scheme write))
(define (show value) (write value) (newline))

(show (list (vector) (make-vector 2 'x) (vector-length #(1 2 3)) (vector-ref #(1 2 3) 2) (vector? '(1))))
; expect: (#() #(x x) 3 3 #f)
(show (list (vector->list #(1 2 3) 1 2) (list->vector '(1 2)) (vector-copy #(1 2 3) 1) (vector-append #(1) #() #(2 3))))
; expect: ((2) #(1 2) #(2 3) #(1 2 3))
(show (let ((v (vector 1 2 3 4 5))) (vector-copy! v 1 v 0 3) (vector-fill! v 0 4) (vector-set! v 0 'a) v))
; expect: #(a 1 2 3 0)
(show (list (vector-map - #(1 2)) (vector-map + #(1 2) #(10 20)))) ; expect: (#(-1 -2) #(11 22))
(show (let ((sum 0)) (vector-for-each (lambda (x) (set! sum (+ sum x))) #(1 2 3)) sum)) ; expect: 6
