;;; The standard procedures that call other procedures, which no built-in may do.
;;;
;;; A program gets only the definitions that it mentions. Each is found by the "(define" that starts its line.
;;; One that has a bare name gives another name to a procedure before it. Names here mean what they do in R7RS.
;;; A name that starts with % is not offered to programs, and %name/2 serves direct calls of name with two arguments.
;;; Walks over lists are loops, so that a long list needs no stack and an error's trace stays short.

;;; Control

(define (apply procedure first . rest)
  (apply procedure (apply cons* first rest)))

(define (call-with-values producer consumer)
  (apply consumer (%values->list (producer))))

(define (assert condition . details)
  (unless condition
    (apply error "Assertion failed." details)))

;; An optional argument, given the list of those that are left.
(define (%optional rest default)
  (if (null? rest) default (car rest)))

;;; Numbers

(define (add1 number) (+ number 1))
(define (sub1 number) (- number 1))

(define (rationalize number tolerance)
  ;; The simplest number between two positive ones, by continued fractions.
  (define (simplest low high)
    (let ((whole (floor low)))
      (cond ((= whole low) whole)
            ((< whole (floor high)) (+ whole 1))
            (else (+ whole (/ (simplest (/ (- high whole)) (/ (- low whole)))))))))
  (cond ((or (nan? number) (nan? tolerance)) +nan.0)
        ((infinite? tolerance) (if (infinite? number) +nan.0 0.0))
        ((infinite? number) number)
        (else
         (let* ((low (- (exact number) (abs (exact tolerance))))
                (high (+ (exact number) (abs (exact tolerance))))
                (found (cond ((> low 0) (simplest low high))
                             ((< high 0) (- (simplest (- high) (- low))))
                             (else 0))))
           (if (and (exact? number) (exact? tolerance)) found (inexact found))))))

;;; Mapping

(define (map procedure items . more)
  (if (null? more)
      (map procedure items)
      (let loop ((lists (cons items more)) (results '()))
        (if (%all-pairs? lists)
            (loop (map cdr lists) (cons (apply procedure (map car lists)) results))
            (reverse results)))))

(define (%map/2 procedure items)
  ;; A second return from the procedure must not change the list that the first gave.
  (if (%reentrant?)
      (let loop ((items items) (results '()))
        (if (pair? items)
            (loop (cdr items) (cons (procedure (car items)) results))
            (begin (%end-of-list items) (reverse results))))
      (if (pair? items)
          (let ((results (list (procedure (car items)))))
            (let loop ((last results) (items (cdr items)))
              (if (pair? items)
                  (let ((next (list (procedure (car items)))))
                    (set-cdr! last next)
                    (loop next (cdr items)))
                  (if (null? items) results (%end-of-list items)))))
          (if (null? items) items (%end-of-list items)))))

(define (%map/3 procedure left right)
  (let loop ((left left) (right right) (results '()))
    (cond ((not (pair? left)) (%end-of-list left) (reverse results))
          ((not (pair? right)) (%end-of-list right) (reverse results))
          (else (loop (cdr left) (cdr right) (cons (procedure (car left) (car right)) results))))))

(define (%for-each/3 procedure left right)
  (do ((left left (cdr left)) (right right (cdr right)))
      ((not (and (pair? left) (pair? right))) (%end-of-list (if (pair? left) right left)))
    (procedure (car left) (car right))))

(define (for-each procedure items . more)
  (if (null? more)
      (for-each procedure items)
      (do ((lists (cons items more) (map cdr lists)))
          ((not (%all-pairs? lists)))
        (apply procedure (map car lists)))))

(define (%for-each/2 procedure items)
  (do ((items items (cdr items)))
      ((not (pair? items)) (unless (null? items) (%end-of-list items)))
    (procedure (car items))))

;; Whether no list has run out.
(define (%all-pairs? lists)
  (cond ((null? lists) #t)
        ((pair? (car lists)) (%all-pairs? (cdr lists)))
        (else (%end-of-list (car lists)) #f)))

(define (append-map procedure items . more)
  (apply append (apply map procedure items more)))

(define (vector-map procedure first . more)
  (list->vector (apply map procedure (vector->list first) (map vector->list more))))

(define (%vector-map/2 procedure source)
  (if (%reentrant?)
      (list->vector (map procedure (vector->list source)))
      (let ((results (make-vector (vector-length source))))
        (do ((index 0 (+ index 1)))
            ((= index (vector-length source)) results)
          (vector-set! results index (procedure (vector-ref source index)))))))

(define (vector-for-each procedure first . more)
  (apply for-each procedure (vector->list first) (map vector->list more)))

(define (%vector-for-each/2 procedure source)
  (do ((index 0 (+ index 1)))
      ((= index (vector-length source)))
    (procedure (vector-ref source index))))

(define (string-map procedure first . more)
  (list->string (apply map procedure (string->list first) (map string->list more))))

(define (%string-for-each/2 procedure source)
  (do ((index 0 (+ index 1)))
      ((= index (string-length source)))
    (procedure (string-ref source index))))

(define (string-for-each procedure first . more)
  (apply for-each procedure (string->list first) (map string->list more)))

;;; Folding

(define (fold combine result items . more)
  (if (null? more)
      (fold combine result items)
      (fold (lambda (row result) (apply combine (append row (list result)))) result (apply map list items more))))

(define (%fold/3 combine result items)
  (if (pair? items)
      (fold combine (combine (car items) result) (cdr items))
      (begin (%end-of-list items) result)))

(define (foldr combine result items)
  (fold combine result (reverse items)))

(define (fold-right combine result items . more)
  (let ((rows (reverse (apply map list items more))))
    (fold (lambda (row result) (apply combine (append row (list result)))) result rows)))

(define (%fold-right/3 combine result items)
  (foldr combine result items))

(define (fold-left combine result items . more)
  (fold (lambda (row result) (apply combine result row)) result (apply map list items more)))

(define (reduce combine default items)
  (if (null? items) default (fold combine (car items) (cdr items))))

;;; Searching

(define (filter keep? items)
  (let loop ((items items) (kept '()))
    (cond ((not (pair? items)) (%end-of-list items) (reverse kept))
          ((keep? (car items)) (loop (cdr items) (cons (car items) kept)))
          (else (loop (cdr items) kept)))))

(define (remove drop? items)
  (filter (lambda (item) (not (drop? item))) items))

(define (delete unwanted items . same?)
  (let ((same? (%optional same? equal?)))
    (remove (lambda (item) (same? unwanted item)) items)))

(define (find-tail wanted? items)
  (cond ((not (pair? items)) (%end-of-list items) #f)
        ((wanted? (car items)) items)
        (else (find-tail wanted? (cdr items)))))

(define (find wanted? items)
  (let ((tail (find-tail wanted? items)))
    (and tail (car tail))))

(define (any test items . more)
  (let loop ((lists (cons items more)))
    (and (%all-pairs? lists)
         (or (apply test (map car lists)) (loop (map cdr lists))))))

(define (%any/2 test items)
  (cond ((not (pair? items)) (%end-of-list items) #f)
        ((null? (cdr items)) (test (car items)))
        (else (or (test (car items)) (any test (cdr items))))))

(define (%every/2 test items)
  (cond ((not (pair? items)) (%end-of-list items) #t)
        ((null? (cdr items)) (test (car items)))
        (else (and (test (car items)) (every test (cdr items))))))

(define (every test items . more)
  (let loop ((lists (cons items more)) (result #t))
    (if (and result (%all-pairs? lists))
        (loop (map cdr lists) (apply test (map car lists)))
        result)))

(define (member wanted items . same?)
  (if (null? same?)
      (%member wanted items)
      (find-tail (lambda (item) ((car same?) wanted item)) items)))

(define (%member/2 wanted items)
  (%member wanted items))

(define (assoc key entries . same?)
  (if (null? same?)
      (%assoc key entries)
      (find (lambda (entry) ((car same?) key (car entry))) entries)))

(define (%assoc/2 key entries)
  (%assoc key entries))

;;; Sorting

(define (sort sequence less?)
  (if (vector? sequence)
      (list->vector (list-sort less? (vector->list sequence)))
      (list-sort less? sequence)))

;; A stable merge sort: it merges neighbouring runs until one is left.
(define (list-sort less? items)
  (let pass ((runs (map list items)) (merged '()))
    (cond ((and (pair? runs) (pair? (cdr runs)))
           (pass (cddr runs) (cons (%merge! less? (car runs) (cadr runs)) merged)))
          ((pair? merged) (pass (reverse (append runs merged)) '()))
          ((pair? runs) (car runs))
          (else '()))))

(define (%merge! less? left right)
  (let ((start (list #f)))
    (let loop ((last start) (left left) (right right))
      (cond ((null? left) (set-cdr! last right))
            ((null? right) (set-cdr! last left))
            ((less? (car right) (car left)) (set-cdr! last right) (loop right left (cdr right)))
            (else (set-cdr! last left) (loop left (cdr left) right))))
    (cdr start)))

;;; Promises and streams
;;;
;;; A promise holds a pair, which it may share with others: (done . value), or (delay . thunk) whose thunk gives the
;;; value, or (delay-force . thunk) whose thunk gives another promise.

(define (%delay thunk)
  (%record 'promise (cons 'delay thunk)))

(define (%delay-force thunk)
  (%record 'promise (cons 'delay-force thunk)))

(define (make-promise value)
  (if (promise? value) value (%record 'promise (cons 'done value))))

(define (promise? value)
  (%record? value 'promise))

(define (force promise)
  (if (%record? promise 'promise)
      (let* ((state (%record-ref promise 'promise 1))
             (kind (car state)))
        (if (eq? kind 'done)
            (cdr state)
            (let* ((result ((cdr state)))
                   (state (%record-ref promise 'promise 1)))
              ;; The thunk may itself have forced this promise, and then the first value stands.
              (cond ((eq? (car state) 'done))
                    ((eq? kind 'delay) (set-car! state 'done) (set-cdr! state result))
                    (else (let ((other (%record-ref result 'promise 1)))
                            (set-car! state (car other))
                            (set-cdr! state (cdr other))
                            (%record-set! result 'promise 1 state))))
              (force promise))))
      promise))

(define (stream-car stream) (car stream))
(define (stream-cdr stream) (force (cdr stream)))
(define (stream-null? stream) (null? stream))
(define (stream-pair? stream) (and (pair? stream) (promise? (cdr stream))))

;;; What else textbooks take for granted

(define (runtime) (current-jiffy))
(define (inc number) (+ number 1))
(define (dec number) (- number 1))
(define (identity value) value)
(define (first items) (car items))
(define (second items) (cadr items))
(define (third items) (caddr items))
(define (last items) (car (last-pair items)))
