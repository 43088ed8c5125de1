;; Only #f is false.
(import (scheme base) (scheme write))
(define (show value) (write value) (newline))

(show (map (lambda (x) (if x 'yes 'no)) (list 0 "" '() #f (if #f #f)))) ; expect: (yes yes yes no yes)
(show (list (and) (and 1 2) (and 1 #f 3) (or) (or #f 2) (or #f #f) (not 0) (not #f))) ; expect: (#t 2 #f #f 2 #f #f #t)
(show (list (when (> 2 1) 'a 'b) (unless (< 2 1) 'c))) ; expect: (b c)
(show (cond (#f 1) ((assv 2 '((1 . a) (2 . b))) => cdr) (else 3))) ; expect: b
(show (cond (#f) ((memq 'b '(a b c))) (else 3))) ; expect: (b c)
(show (let ((else #f)) (cond (else 1) (#t 2)))) ; expect: 2
(define (kind x)
  (case x
    ((1 2 3) 'small)
    ((a b) 'letter)
    ((#\x ()) 'odd)
    ((10) => (lambda (n) (* n n)))
    (else => list)))
(show (map kind '(2 b #\x () 10 2.0))) ; expect: (small letter odd odd 100 (2.0))
(show (let ((n 0)) (case (begin (set! n (+ n 1)) n) ((0) 'zero) ((2) 'two) (else n)))) ; expect: 1
