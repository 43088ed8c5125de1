;; The let family, and procedures' parameters.
(import (scheme base) (scheme write) (scheme case-lambda))
(define (show value) (write value) (newline))

(show (let ((x 1) (y 2)) (let ((x y) (y x)) (list x y)))) ; expect: (2 1)
(show (let* ((x 1) (x (+ x 1)) (y (* x 10))) (list x y))) ; expect: (2 20)
(show (letrec ((ev? (lambda (n) (or (= n 0) (od? (- n 1))))) (od? (lambda (n) (and (> n 0) (ev? (- n 1))))))
        (list (ev? 10) (od? 10)))) ; expect: (#t #f)
(show (letrec* ((a 1) (b (+ a 1)) (c (lambda () (+ a b)))) (c))) ; expect: 3
(show ((lambda (a . rest) (list a rest)) 1 2 3)) ; expect: (1 (2 3))
(show ((lambda all all))) ; expect: ()
(show ((lambda (a b) (- a b)) 5 3)) ; expect: 2
(show (let ((x 1)) (set! x (+ x 1)) x)) ; expect: 2
(define (make-counter)
  (let ((count 0))
    (lambda () (set! count (+ count 1)) count)))
(define one (make-counter))
(define other (make-counter))
(show (let* ((a (one)) (b (one)) (c (other))) (list a b c))) ; expect: (1 2 1)
(define area (case-lambda ((side) (* side side)) ((w h) (* w h)) ((a b . more) more)))
(show (list (area 3) (area 3 4) (area 1 2 3))) ; expect: (9 12 (3))
(begin (define spliced 1) (define too 2))
(show (+ spliced too)) ; expect: 3
(define again 1)
(define again (+ again 1))
(show again) ; expect: 2
