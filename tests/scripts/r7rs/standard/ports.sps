(import (scheme base) (scheme write) (scheme file) (scheme complex) (scheme eval))
(define (show . all) (write (if (= (length all) 1) (car all) all)) (newline))

(define in (open-input-bytevector (bytevector 1 2)))
(define out (open-output-string))
(show (binary-port? in) (input-port-open? in) (output-port-open? out) (u8-ready? in)) ; expect: (#t #t #t #t)
(close-input-port in)
(close-output-port out)
(close-port out)
(show (input-port-open? in) (output-port-open? out)) ; expect: (#f #f)

(define text (open-input-string "ab"))
(show (char-ready? text)) ; expect: #t
(show (call-with-port text read-char)) ; expect: #\a
(show (input-port-open? text)) ; expect: #f

(show (file-error? 'other) (and (memq 'r7rs (features)) #t)) ; expect: (#f #t)

(define z (make-rectangular 3.5 -4.5))
(show (real-part z) (imag-part z) (angle -1.5)) ; expect: (3.5 -4.5 3.141592653589793)
(show (round (imag-part (make-polar 2.0 1.5707963)))) ; expect: 2.0
(show (eval '(let ((x 2)) (* x 3)) (environment '(scheme base)))) ; expect: 6
(show (call-with-current-continuation (lambda (k) (+ 1 (k 5))))) ; expect: 5
