(define (show x) (write x) (newline))
(define (f n) (if (= n 0) 'old (begin (eval '(set! f (lambda (n) 'new))) (f 0))))
(show (f 1)) ; expect: new
(define-record-type point (make-point x) point? (x point-x))
(eval '(define (point-x point) 'new) (interaction-environment))
(show (point-x (make-point 1))) ; expect: new
(show (let ((unquote 1)) (cadr (car `(,name))))) ; expect: name
