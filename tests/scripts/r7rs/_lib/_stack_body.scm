(define items '())
(define (push! item) (set! items (cons item items)))
(define (pop!) (let ((top (car items))) (set! items (cdr items)) top))
(define-syntax with-item (syntax-rules () ((_ item body) (begin (push! item) (let ((value body)) (pop!) value)))))
