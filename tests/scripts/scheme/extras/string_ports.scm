(write (call-with-input-string "(1 2) 3" read)) (newline) ; expect: (1 2)
(write (call-with-output-string (lambda (port) (write 'a port)))) (newline) ; expect: "a"
(write (with-output-to-string (lambda () (display (add1 1)) (display (sub1 1))))) (newline) ; expect: "20"
(write (eval '(if #t 1 2) (null-environment 5))) (newline) ; expect: 1
(write (eval '(car '(2)) (scheme-report-environment 5))) (newline) ; expect: 2
(let ((part (list 1))) (write-shared (list part part)) (newline)) ; expect: (#0=(1) #0#)
