;; Changing a string never changes what its literal gives the next time.
(define (word) "cat")
(define (words) '("dog"))
(define changed (word))
(string-set! changed 0 #\b)
(string-set! (car (words)) 0 #\l)
(list changed (word) (words)) ; expect: ("bat" "cat" ("dog"))
