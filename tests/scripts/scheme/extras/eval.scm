(define limit 1) ; `eval` sees macros from source only.
(define (read-limit) limit)
(define-syntax twice (syntax-rules () ((_ e) (list e e))))
(define (show x) (write x) (newline))
(show (read-limit)) ; expect: 1
(eval '(define limit 2) (interaction-environment))
(show (eval '(twice (read-limit)) (interaction-environment))) ; expect: (2 2)
(show (eval (list + 1 (list read-limit)) (scheme-report-environment 5))) ; expect: 3
(show (call/cc (lambda (k) (eval `(,k 'out))))) ; expect: out
(show (guard (e (#t (error-object-message e))) (eval '(if)))) ; expect: "Cannot evaluate: Malformed 'if'."
(show (let loop ((n 0)) (if (< n 50) (eval `(,(lambda () (loop (+ n 1))))) n))) ; expect: 50
