;; Symbolic differentiation: symbols, `map`, and short-lived lists.
(define SIZE 250000)

(define (derive e)
  (cond ((not (pair? e)) (if (eq? e 'x) 1 0))
        ((or (eq? (car e) '+) (eq? (car e) '-))
         (cons (car e) (map derive (cdr e))))
        ((eq? (car e) '*)
         (let ((u (cadr e)) (v (caddr e)))
           (list '+ (list '* (derive u) v) (list '* u (derive v)))))
        ((eq? (car e) '/)
         (let ((u (cadr e)) (v (caddr e)))
           (list '/ (list '- (list '* (derive u) v) (list '* u (derive v))) (list '* v v))))
        (else (error "no rule for" (car e)))))

(define (leaves e)
  (cond ((pair? e) (+ (leaves (car e)) (leaves (cdr e))))
        ((null? e) 0)
        (else 1)))

(define formula '(+ (* 3 (* x x)) (* a (* x x)) (/ (- x 1) (+ x b)) (* b x) 5))

(define (repeat rounds result)
  (if (= rounds 0)
      result
      (repeat (- rounds 1) (derive formula))))

(display (leaves (derive (repeat SIZE formula))))
(newline)
