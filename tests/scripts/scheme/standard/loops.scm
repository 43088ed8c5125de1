;; Named let and do. Each turn has fresh variables.
(import (scheme base) (scheme write))
(define (show value) (write value) (newline))

(show (let loop ((i 0) (sum 0)) (if (> i 10) sum (loop (+ i 1) (+ sum i))))) ; expect: 55
(show (let loop ((a 1) (b 2) (n 3)) (if (= n 0) (list a b) (loop b a (- n 1))))) ; expect: (2 1)
(show (let loop ((n 5)) (if (= n 0) 1 (* n (loop (- n 1)))))) ; expect: 120
(show (let loop ((n 6) (depth 0))
        (cond ((= n 0) depth) ((even? n) (loop (- n 1) depth)) (else (+ 1 (loop (- n 1) depth)))))) ; expect: 3
(show (let loop ((i 0) (thunks '()))
        (if (= i 3) (map (lambda (f) (f)) thunks) (loop (+ i 1) (cons (lambda () i) thunks))))) ; expect: (2 1 0)
(show (do ((i 0 (+ i 1)) (k 0) (thunks '() (cons (lambda () (set! k (+ k 1)) k) thunks)))
          ((= i 3) (map (lambda (f) (f)) thunks)))) ; expect: (1 1 1)
(show (let outer ((i 0) (all '()))
        (if (= i 3)
          all
          (let inner ((j 0) (all all))
            (if (> j i) (outer (+ i 1) all) (inner (+ j 1) (cons (list i j) all)))))))
; expect: ((2 2) (2 1) (2 0) (1 1) (1 0) (0 0))
(show (+ 1 (let loop ((i 0)) (and (< i 10) (or (and (= i 4) i) (loop (+ i 1))))) 100)) ; expect: 105
(show (let ((loop 3)) (let loop ((i loop)) (if (= i 0) 'done (loop (- i 1)))))) ; expect: done
(show ((let loop ((i 0)) (if (= i 0) loop i)) 7)) ; expect: 7
(show (do ((v (make-vector 4 0)) (i 0 (+ i 1))) ((= i 4) v) (vector-set! v i (* i i)))) ; expect: #(0 1 4 9)
(show (do ((i 0 (+ i 1))) ((let loop ((j i)) (if (> j 2) (loop (- j 3)) (= j 2))) i))) ; expect: 2
(show (let loop ((i 0) (seen '()))
        (set! i (+ i 1))
        (if (> i 3) (map (lambda (f) (f)) seen) (loop i (cons (lambda () i) seen))))) ; expect: (3 2 1)

;; Every value for the next turn is computed from the variables of this one.
(show (do ((i 0 (+ i 1)) (a 0 b) (b 1 (+ a b)) (sum 0 (+ sum i))) ((= i 10) (list a b sum)))) ; expect: (55 89 45)
(show (let loop ((items (list 1 2 3)) (done '()))
        (if (null? items) done (loop (cdr items) (begin (set-cdr! items done) items))))) ; expect: (3 2 1)
