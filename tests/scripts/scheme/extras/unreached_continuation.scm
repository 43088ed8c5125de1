;; A procedure that is not offered fails only when it is called.
(define call/cc call-with-current-continuation)
(if #f (call/cc list) 'fine) ; expect: fine
