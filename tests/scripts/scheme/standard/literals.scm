;; The written form of each kind of value, and the three kinds of comment.
(import (scheme base) (scheme write))
(define (show value) (write value) (newline))

(show (list #t #f #true #false)) ; expect: (#t #f #t #f)
(show (list 0 -17 +4 #xff #b-101 #o17 #e2.0 #i3)) ; expect: (0 -17 4 255 -5 15 2 3.0)
(show (list 1.5 -0.0 .5 100. 1e3 1.5e10 1e21 0.001 1e-4 123456.789 +inf.0 -inf.0 +nan.0))
; expect: (1.5 -0.0 0.5 100.0 1000.0 1.5e10 1.0e21 0.001 1.0e-4 123456.789 +inf.0 -inf.0 +nan.0)
(show (list #\a #\A #\space #\newline #\tab #\( #\; #\x41 #\x #\λ))
; expect: (#\a #\A #\space #\newline #\tab #\( #\; #\A #\x #\λ)
(show "quote \" backslash \\ newline \n tab \t hex \x41;") ; expect: "quote \" backslash \\ newline \n tab \t hex A"
(show '(1 . 2)) ; expect: (1 . 2)
(show '(1 2 . 3)) ; expect: (1 2 . 3)
(show '(1 . (2 . (3 . ())))) ; expect: (1 2 3)
(show '#(1 "two" #\3 (4))) ; expect: #(1 "two" #\3 (4))
(show #(1 2)) ; expect: #(1 2)
(show '()) ; expect: ()
(show ''a) ; expect: (quote a)
(show '(+ - ... ->x a.b Hello)) ; expect: (+ - ... ->x a.b Hello)
(show '[a [b]]) ; expect: (a (b))
(show (list 1 #| outer #| inner |# still |# 2)) ; expect: (1 2)
(show (list 1 #;(hidden datum) 2 #; #; a b 3)) ; expect: (1 2 3)
(show (let ((11a#b 5)) 11a#b)) ; expect: 5
(display '("bare" #\c (nested "text"))) ; expect: (bare c (nested text))
(newline)
(write "joined \
        lines") ; expect: "joined lines"
(newline)
