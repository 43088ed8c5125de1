;; Built-ins are ordinary values, which can be passed, shadowed, redefined and assigned.
(import (scheme base) (scheme write) (srfi 1))
(define (show value) (write value) (newline))

(show (let ((+ *) (car cdr)) (list (+ 3 4) (car '(1 2))))) ; expect: (12 (2))
(show ((lambda (if) (if 1 2 3)) list)) ; expect: (1 2 3)
(show ((if #f + -) 5 3)) ; expect: 2
(define standard-length length)
(define (length x) 'mine)
(show (list (length '(1)) (standard-length '(1)))) ; expect: (mine 1)
(define standard-filter filter)
(define (filter a b) 'mine)
(show (list (filter odd? '(1 2)) (standard-filter odd? '(1 2)))) ; expect: (mine (1))
;; The other standard procedures do not notice.
(define (reverse x) 'mine)
(show (list (map + '(1 2) '(3 4)) (remove odd? '(1 2 4)))) ; expect: ((4 6) (2 4))
(define (count-down n) (if (= n 0) 'old (count-down (- n 1))))
(define old-count-down count-down)
(set! count-down (lambda (n) 'new))
(show (old-count-down 1)) ; expect: new
