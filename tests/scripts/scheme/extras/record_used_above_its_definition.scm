(define (double b) (box (* 2 (unbox b))))
(define-record-type box (box value) box? (value unbox))
(double (box 21)) ; expect: #<box value: 42>
