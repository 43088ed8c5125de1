(import (scheme base) (scheme write) (scheme case-lambda) (scheme lazy))

;; The one effect that an operand may have. It shows what was evaluated and how often, but not in what order.
(define ticks 0)
(define (tick! weight value) (set! ticks (+ ticks weight)) value)

;; A small integer that depends on two integers, or on a list of them, and on their order.
(define (mix a b) (modulo (+ (* a 31) b) 10007))
(define (digest items)
  (if (null? items) 1 (mix (digest (cdr items)) (car items))))

(define (show value)
  (write (list value ticks))
  (newline)
  (set! ticks 0))

