;; define-record-type.
(import (scheme base) (scheme write))
(define (show value) (write value) (newline))

(define-record-type <point> (make-point x y) point? (x point-x set-point-x!) (y point-y))
(define-record-type node (make-node right left) node? (left node-left) (right node-right) (mark node-mark set-node-mark!))
(define (norm p) (+ (abs (point-x p)) (abs (point-y p))))
(define p (make-point 3 -4))
(show (list (norm p) (point? p) (point? 5) (point? (vector 1 2)) (node? p) (vector? p))) ; expect: (7 #t #f #f #f #f)
(set-point-x! p 10)
(show (point-x p)) ; expect: 10
(show (map point-y (map make-point '(1 2) '(3 4)))) ; expect: (3 4)
(define n (make-node 'r 'l))
(set-node-mark! n #t)
(show (list (node-left n) (node-right n) (node-mark n))) ; expect: (l r #t)
(define (fresh-type)
  (define-record-type box (make-box value) box? (value unbox))
  (cons (make-box 1) box?))
(show (let ((a (fresh-type)) (b (fresh-type))) (list ((cdr a) (car a)) ((cdr a) (car b))))) ; expect: (#t #f)
