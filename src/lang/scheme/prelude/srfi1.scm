;;; The rest of SRFI 1, the list library. A procedure whose name ends in ! may leave its argument alone, and here does.

;;; Making lists

(define (xcons rest first) (cons first rest))

(define (list-tabulate count make)
  (do ((index (- count 1) (- index 1)) (items '() (cons (make index) items)))
      ((< index 0) items)))

(define (circular-list first . rest)
  (let ((items (cons first rest)))
    (set-cdr! (last-pair items) items)
    items))

;;; Telling them apart

;; What ends a chain of pairs, or a pair of it if nothing does.
(define (%ending items)
  (let loop ((slow items) (fast items))
    (cond ((not (pair? fast)) fast)
          ((not (pair? (cdr fast))) (cdr fast))
          ((eq? (cdr slow) (cddr fast)) fast)
          (else (loop (cdr slow) (cddr fast))))))

(define proper-list? list?)
(define (circular-list? value) (pair? (%ending value)))
(define (dotted-list? value) (let ((ending (%ending value))) (not (or (null? ending) (pair? ending)))))
(define (not-pair? value) (not (pair? value)))
(define (null-list? items) (and (not (pair? items)) (%end-of-list items) #t))
(define (length+ items) (and (not (circular-list? items)) (length items)))

;; Whether a test holds of each item and the next.
(define (%chained? test items)
  (or (null? items) (and (every test items (cdr items)) #t)))

(define (list= same? . lists)
  (%chained? (lambda (a b) (and (= (length a) (length b)) (every same? a b))) lists))

;;; Taking them apart

(define (fourth items) (list-ref items 3))
(define (fifth items) (list-ref items 4))
(define (sixth items) (list-ref items 5))
(define (seventh items) (list-ref items 6))
(define (eighth items) (list-ref items 7))
(define (ninth items) (list-ref items 8))
(define (tenth items) (list-ref items 9))
(define (car+cdr pair) (values (car pair) (cdr pair)))
(define take list-head)
(define take! list-head)
(define drop list-tail)

(define (take-right items count)
  (do ((lead (drop items count) (cdr lead)) (items items (cdr items)))
      ((not (pair? lead)) items)))

(define (drop-right items count)
  (do ((lead (drop items count) (cdr lead)) (items items (cdr items)) (kept '() (cons (car items) kept)))
      ((not (pair? lead)) (reverse kept))))

(define drop-right! drop-right)
(define (split-at items count) (values (take items count) (drop items count)))
(define split-at! split-at)

;;; Joining them

;; Programs count on this one to change its arguments.
(define (append! . lists)
  (reduce-right (lambda (items rest) (if (null? items) rest (begin (set-cdr! (last-pair items) rest) items))) '() lists))

(define (concatenate lists) (reduce-right append '() lists))
(define concatenate! concatenate)
(define reverse! reverse)
(define (append-reverse reversed tail) (fold cons tail reversed))
(define append-reverse! append-reverse)
(define (zip items . more) (apply map list items more))
(define (unzip1 rows) (map car rows))
(define (%unzip rows count) (apply values (list-tabulate count (lambda (at) (map (lambda (row) (list-ref row at)) rows)))))
(define (unzip2 rows) (%unzip rows 2))
(define (unzip3 rows) (%unzip rows 3))
(define (unzip4 rows) (%unzip rows 4))
(define (unzip5 rows) (%unzip rows 5))

;;; Folding and mapping

(define (count test items . more)
  (count values (apply map test items more)))

(define (%count/2 test items)
  (fold (lambda (item sum) (if (test item) (+ sum 1) sum)) 0 items))

(define (pair-fold combine result items . more)
  (let loop ((lists (cons items more)) (result result))
    (if (%all-pairs? lists)
        (let ((tails (map cdr lists)))
          (loop tails (apply combine (append lists (list result)))))
        result)))

(define (pair-fold-right combine result items . more)
  (let loop ((lists (cons items more)))
    (if (%all-pairs? lists)
        (apply combine (append lists (list (loop (map cdr lists)))))
        result)))

(define (pair-for-each procedure items . more)
  (let loop ((lists (cons items more)))
    (when (%all-pairs? lists)
      (let ((tails (map cdr lists)))
        (apply procedure lists)
        (loop tails)))))

(define (reduce-right combine default items)
  (reduce combine default (reverse items)))

(define (unfold stop? make next seed . ending)
  (let loop ((seed seed) (made '()))
    (if (stop? seed)
        (append-reverse made (if (null? ending) '() ((car ending) seed)))
        (let ((item (make seed)))
          (loop (next seed) (cons item made))))))

(define (unfold-right stop? make next seed . tail)
  (let loop ((seed seed) (made (%optional tail '())))
    (if (stop? seed)
        made
        (let ((item (make seed)))
          (loop (next seed) (cons item made))))))

(define append-map! append-map)
(define map! map)
(define map-in-order map)
(define (filter-map procedure items . more) (filter values (apply map procedure items more)))

;;; Filtering and searching

(define (partition test items)
  (let loop ((items items) (in '()) (out '()))
    (cond ((null-list? items) (values (reverse in) (reverse out)))
          ((test (car items)) (loop (cdr items) (cons (car items) in) out))
          (else (loop (cdr items) in (cons (car items) out))))))

(define partition! partition)
(define filter! filter)
(define remove! remove)
(define delete! delete)

(define (span test items)
  (let loop ((items items) (taken '()))
    (if (and (not (null-list? items)) (test (car items)))
        (loop (cdr items) (cons (car items) taken))
        (values (reverse taken) items))))

(define span! span)
(define (break test items) (span (lambda (item) (not (test item))) items))
(define break! break)
(define (take-while test items) (let-values (((taken rest) (span test items))) taken))
(define take-while! take-while)
(define (drop-while test items) (or (find-tail (lambda (item) (not (test item))) items) '()))

(define (list-index test items . more)
  (let loop ((lists (cons items more)) (index 0))
    (and (%all-pairs? lists)
         (if (apply test (map car lists)) index (loop (map cdr lists) (+ index 1))))))

(define (delete-duplicates items . same?)
  (reverse (apply lset-adjoin (%optional same? equal?) '() items)))

(define delete-duplicates! delete-duplicates)

;;; Association lists

(define (alist-cons key value entries) (cons (cons key value) entries))
(define (alist-copy entries) (map (lambda (entry) (if (pair? entry) (cons (car entry) (cdr entry)) entry)) entries))

(define (alist-delete key entries . same?)
  (let ((same? (%optional same? equal?)))
    (remove (lambda (entry) (same? key (car entry))) entries)))

(define alist-delete! alist-delete)

;;; Lists as sets

(define (%subset? same? a b) (every (lambda (item) (member item b same?)) a))
(define (lset<= same? . sets) (%chained? (lambda (a b) (%subset? same? a b)) sets))

(define (lset= same? . sets)
  (%chained? (lambda (a b) (and (%subset? same? a b) (%subset? (lambda (y x) (same? x y)) b a))) sets))

(define (lset-adjoin same? set . items)
  (fold (lambda (item set) (if (any (lambda (old) (same? old item)) set) set (cons item set))) set items))

(define (lset-union same? . sets)
  (reduce (lambda (set all) (if (null? all) set (apply lset-adjoin same? all set))) '() sets))

(define (lset-intersection same? set . others)
  (filter (lambda (item) (every (lambda (other) (member item other same?)) others)) set))

(define (lset-diff+intersection same? set . others)
  (partition (lambda (item) (not (any (lambda (other) (member item other same?)) others))) set))

(define (lset-difference same? set . others)
  (let-values (((only shared) (apply lset-diff+intersection same? set others))) only))

(define (lset-xor same? . sets)
  (reduce (lambda (b a) (append-reverse (lset-difference same? a b) (lset-difference same? b a))) '() sets))

(define lset-union! lset-union)
(define lset-intersection! lset-intersection)
(define lset-diff+intersection! lset-diff+intersection)
(define lset-difference! lset-difference)
(define lset-xor! lset-xor)
