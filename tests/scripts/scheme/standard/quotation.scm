;; Quotation and quasiquotation.
(import (scheme base) (scheme write))
(define (show value) (write value) (newline))

(define x 5)
(define xs '(1 2))
(show `(a ,x ,@xs b)) ; expect: (a 5 1 2 b)
(show `(,@xs . ,x)) ; expect: (1 2 . 5)
(show `(,@xs ,@'() ,@xs)) ; expect: (1 2 1 2)
(show `(1 (2 ,(+ x 1)) . end)) ; expect: (1 (2 6) . end)
(show `(,x . end)) ; expect: (5 . end)
(show `#(a ,x ,@xs)) ; expect: #(a 5 1 2)
(show `,x) ; expect: 5
(show `(a `(b ,(c ,x ,@xs)))) ; expect: (a (quasiquote (b (unquote (c 5 1 2)))))
(show `(a `(b ,,x))) ; expect: (a (quasiquote (b (unquote 5))))
(show (let ((list 1) (cons 2) (append 3)) `(,list ,cons ,@xs ,append))) ; expect: (1 2 1 2 3)
(define (constant) '(a b))
(show (eq? (constant) (constant))) ; expect: #t
