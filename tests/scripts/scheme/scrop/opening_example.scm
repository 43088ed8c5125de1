(string
  (let ((sum (lambda (l) (fold + 0 l))))
    (integer->char (sum (iota 11 1))))
  #\N #\G #\U #\L #\A #\R)
; expect: "BNGULAR"
