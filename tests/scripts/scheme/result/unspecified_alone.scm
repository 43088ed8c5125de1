(define quiet 1) ; expect:
