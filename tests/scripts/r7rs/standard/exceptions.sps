(import (scheme base) (scheme write) (scheme read))
(define (show . all) (write (if (= (length all) 1) (car all) all)) (newline))

(show (guard (e ((symbol? e) (list 'caught e))) (raise 'up))) ; expect: (caught up)
(show (guard (e ((error-object? e) (cons (error-object-message e) (error-object-irritants e)))) (error "Bad:" 1 "two"))) ; expect: ("Bad:" 1 "two")
(show (guard (e ((assq 'a e) => cdr) ((assq 'b e))) (raise '((b . 2))))) ; expect: (b . 2)
(show (guard (e (#t 'outer)) (guard (e ((string? e) 'inner)) (raise 1)))) ; expect: outer
(show (guard (e (#t (error-object? e))) (vector-ref (vector) 0))) ; expect: #t
(show (guard (e ((read-error? e) 'unreadable)) (read (open-input-string "(1")))) ; expect: unreadable
(show (with-exception-handler (lambda (e) (* e 2)) (lambda () (+ 1 (guard (e (#f 0)) (raise-continuable 20)))))) ; expect: 41
(show (call/cc (lambda (k) (with-exception-handler (lambda (e) (k 'escaped)) (lambda () (car '())))))) ; expect: escaped
(show (guard (e (#t e)) (with-exception-handler (lambda (e) (raise (list e))) (lambda () (raise 'first))))) ; expect: (first)
(show (guard (e (#t e)) (let dive ((n 200)) (if (= n 0) (raise 'bottom) (+ 1 (call/cc (lambda (k) (dive (- n 1))))))))) ; expect: bottom

(define depth (make-parameter 1 (lambda (n) (* n 10))))
(show (depth) (parameterize ((depth 2)) (depth)) (depth)) ; expect: (10 20 10)
(show (guard (e (#t (list e (depth)))) (parameterize ((depth 3)) (raise (depth))))) ; expect: (30 10)
(show (with-exception-handler (lambda (e) (depth)) (lambda () (parameterize ((depth 4)) (raise-continuable 0))))) ; expect: 40
(show (let ((port (open-output-string))) (parameterize ((current-output-port port)) (write 'a)) (get-output-string port))) ; expect: "a"
