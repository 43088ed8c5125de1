;; read takes one datum at a time from the standard input, and leaves the rest.
(import (scheme base) (scheme write) (scheme read) (scheme time))
(define (show value) (write value) (newline))

; input: 42 (a "b" . #\c) #| comment |# #(1.5 'q)
; input: λx rest of the line
; input: last
(show (read)) ; expect: 42
(show (read (current-input-port))) ; expect: (a "b" . #\c)
(show (read)) ; expect: #(1.5 (quote q))
(show (read-char)) ; expect: #\newline
(show (char->integer (peek-char))) ; expect: 955
(show (read-string 2)) ; expect: "λx"
(show (read-line)) ; expect: " rest of the line"
(show (read)) ; expect: last
(show (eof-object? (read))) ; expect: #t
(show (eof-object? (read-char))) ; expect: #t
(show (list (inexact? (current-second)) (exact? (current-jiffy)) (exact? (jiffies-per-second)))) ; expect: (#t #t #t)
