;; A promise is computed once, and a chain of delay-force needs no stack.
(import (scheme base) (scheme write) (scheme lazy))
(define (show value) (write value) (newline))

(define runs 0)
(define p (delay (begin (set! runs (+ runs 1)) 'value)))
(show (let* ((a (force p)) (b (force p))) (list a b runs (promise? p) (promise? 1) (force (make-promise 7)))))
; expect: (value value 1 #t #f 7)
(define (chain n) (if (= n 0) (delay 'end) (delay-force (chain (- n 1)))))
(show (force (chain 1000))) ; expect: end
