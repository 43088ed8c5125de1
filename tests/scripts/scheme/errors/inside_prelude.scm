(define (firsts rows)
  (map car rows))
(define (seconds rows)
  (map cadr rows)) ; expect runtime error: Expected a pair but got ().
(firsts '((1)))
(seconds '((1)))
