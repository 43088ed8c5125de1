(import (scheme base) (scheme write) )
(define (show . all) (write (if (= (length all) 1) (car all) all)) (newline))

(define-syntax swap! (syntax-rules () ((_ a b) (let ((tmp a)) (set! a b) (set! b tmp)))))
(show (let ((tmp 1) (other 2)) (swap! tmp other) (list tmp other))) ; expect: (2 1)
(define-syntax my-if (syntax-rules (then else) ((_ c then a else b) (cond (c a) (else b))) ((_ . rest) 'other)))
(show (let ((cond #f)) (my-if cond then 1 else 2)) (let ((then 0)) (my-if #t then 1 else 2))) ; expect: (2 other)
(define-syntax table (syntax-rules () ((_ (key value ...) ... last) '((key (last value) ...) ... (value ... ...) last))))
(show (table (a 1 2) (b) (c 3) end)) ; expect: ((a (end 1) (end 2)) (b) (c (end 3)) (1 2 3) end)
(define-syntax parts (syntax-rules ::: () ((_ #(a b :::) . tail) '(a ... (b :::) tail))))
(show (parts #(1 2 3) 4 . 5)) ; expect: (1 ... (2 3) (4 . 5))

;; What a macro defines under a name of its own is apart from the program's, and from each other use's.
(define-syntax define-counter
  (syntax-rules () ((_ next start) (begin (define count start) (define (next) (set! count (+ count 1)) count)))))
(define count 'mine)
(define-counter one 0)
(define-counter two 10)
(show (one) (two) (one) count) ; expect: (1 11 2 mine)
(show (let () (define-counter three 5) (define count 0) (three) (list (three) count))) ; expect: (7 0)

;; A macro can hide an assignment or a definition from no analysis.
(define-syntax assign (syntax-rules () ((_ how name value) (how name value))))
(define (countdown n) (if (= n 0) 'old (countdown (- n 1))))
(define first-countdown countdown)
(assign set! countdown (lambda (n) 'new))
(show (first-countdown 1)) ; expect: new

(define-syntax version (syntax-rules () ((_) 1)))
(define before (version))
(define-syntax version (syntax-rules () ((_) 2)))
(show before (version)) ; expect: (1 2)
(show (let ((x 'outer)) (let-syntax ((get (syntax-rules () ((_) x)))) (let ((x 'inner)) (list x (get)))))) ; expect: (inner outer)
(show (letrec-syntax ((all (syntax-rules () ((_) #t) ((_ e r ...) (if e (all r ...) #f))))) (all 1 2 3))) ; expect: #t
