;; Counts the ways to place eight queens, many times over, with the free rows and the placed queens in lists.
(define SIZE 600)

(define (safe? row placed distance)
  (or (null? placed)
      (and (not (= (car placed) (+ row distance)))
           (not (= (car placed) (- row distance)))
           (safe? row (cdr placed) (+ distance 1)))))

(define (join front back)
  (if (null? front)
      back
      (cons (car front) (join (cdr front) back))))

;; `untried` and `skipped` hold the free rows; the next column may take any of `untried`.
(define (solutions untried skipped placed)
  (if (null? untried)
      (if (null? skipped) 1 0)
      (+ (if (safe? (car untried) placed 1)
             (solutions (join (cdr untried) skipped) '() (cons (car untried) placed))
             0)
         (solutions (cdr untried) (cons (car untried) skipped) placed))))

(define (repeat rounds total)
  (if (= rounds 0)
      total
      (repeat (- rounds 1) (+ total (solutions '(1 2 3 4 5 6 7 8) '() '())))))

(display (repeat SIZE 0))
(newline)
