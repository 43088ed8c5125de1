(define-library (twice) (export twice) (import (scheme base) (_lib _stack)) (begin (define (twice x) (add! x) (add! x))))
(import (except (scheme base) car) (rename (only (scheme write) write) (write put)) (prefix (_lib _stack) s:) (twice)
        (scheme eval) (scheme repl))
(define (car x) 'mine)
(define items 'mine) ; `eval` sees macros and libraries from source only.
(twice 'a)
(put (list (s:with-item 'b (s:size)) (s:pop!) (s:size) (car 0) items)) ; expect: (3 a 1 mine mine)
(newline)
(put (eval '(list (s:with-item 'c (s:size)) items) (interaction-environment))) ; expect: (2 mine)
(newline)
(put (eval '(size) (environment '(_lib _stack)))) ; expect: 1
(newline)
(display 1) ; expect runtime error: Undefined variable 'display'.
