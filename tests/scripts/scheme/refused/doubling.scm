;; Each step is small, but the datum that they make is vast.
(define-syntax double (syntax-rules () ((_ () x) 'x) ((_ (n . rest) x) (double rest (x x)))))
(double (1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1) 0) ; expect error: or is too large.
