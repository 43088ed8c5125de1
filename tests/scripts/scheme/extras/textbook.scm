#lang sicp
(define (from n) (cons-stream n (from (inc n))))
(define (stream-ref s n) (if (= n 0) (stream-car s) (stream-ref (stream-cdr s) (dec n))))
(define (ones-and-more)
  (define ones (cons-stream 1 ones))
  (stream-ref ones 5))
(list (stream-ref (from 0) 100) (ones-and-more) true false nil (stream-null? the-empty-stream) (random 1))
; expect: (100 1 #t #f () #t 0)
