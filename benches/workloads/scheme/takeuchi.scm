;; Takeuchi's function: calls with three arguments, one in four of them a tail call.
(define SIZE 1000)

(define (tak x y z)
  (if (< y x)
      (tak (tak (- x 1) y z) (tak (- y 1) z x) (tak (- z 1) x y))
      z))

(define (repeat rounds total)
  (if (= rounds 0)
      total
      (repeat (- rounds 1) (+ total (tak 18 12 6)))))

(display (repeat SIZE 0))
(newline)
