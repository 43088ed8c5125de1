;; A continuation takes the program back to a definition, after a procedure has been loaded with its first value.
(define again (list #f))
(define value (call/cc (lambda (k) (set-car! again k) 1)))
(define (read-value) value)
(do ((i 0 (+ i 1))) ((= i 2)) (display (read-value)))
(if (< value 3) ((car again) (+ value 1)))
(newline) ; expect: 112233
