(define (show value) (write value) (newline))

(show ((lambdarec fact (n) (if (zero? n) 1 (* n (fact (- n 1))))) 5)) ; expect: 120
(show ((lambdarec self args (if (null? args) self (self))) 1)) ; expect: #<procedure self>
(show (list (begin) (if #f #f) (let ()))) ; expect: (#<unspecified> #<unspecified> #<unspecified>)
(show (list (eq? 1 1 1) (eq? 1 1 2) (eq?) (=) (< 1))) ; expect: (#t #f #t #t #t)
(show (fold list 'start '(1 2))) ; expect: (2 (1 start))
(show (foldr list 'start '(1 2))) ; expect: (1 (2 start))
(show (list (char->integer #\a) (integer->char 98))) ; expect: (97 #\b)
(show (vector-append (vector 1) (vector) (vector "a"))) ; expect: #(1 "a")
(show (list (- (- 2305843009213693951) 1) 2305843009213693951)) ; expect: (-2305843009213693952 2305843009213693951)
(show (list (zero? 0) (zero? -0.0) (zero? 1) (zero? #\a) (zero? '()))) ; expect: (#t #t #f #f #f)
(show (map zero? '(0 -0.0 1 #\a))) ; expect: (#t #t #f #f)
