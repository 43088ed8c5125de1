;; Two nested loops of exact integer arithmetic.
(define SIZE 8000)

(define (checksum n)
  (let rows ((i 0) (sum 0))
    (if (< i n)
        (let columns ((j 0) (sum sum))
          (if (< j n)
              (let ((sum (+ sum (* i 3) j)))
                (columns (+ j 1) (if (>= sum 999983) (- sum 999983) sum)))
              (rows (+ i 1) sum)))
        sum)))

(display (checksum SIZE))
(newline)
