(define x 3.0)
(define (f xs)
  (let loop ((p xs))
    (if (pair? p)
        (begin
          (if (car p) (begin (set! x (exact x)) (display " ") (display x) (set! x 3.0)))
          (loop (cdr p))))))
(define (mk n acc) (if (= n 0) acc (mk (- n 1) (cons (= 0 (modulo n 100)) acc))))
(display "seen")
(f (mk 5500 '()))
(newline)
; expect: seen 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3 3
