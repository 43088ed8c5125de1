;; Each level holds the one below twice, so comparing every path would never end.
(define (tower height base)
  (if (= height 0) base (tower (- height 1) (cons base base))))
(list (equal? (tower 200 "a") (tower 200 "a")) (equal? (tower 200 "a") (cons (tower 199 "a") (tower 199 "b"))))
; expect: (#t #f)
