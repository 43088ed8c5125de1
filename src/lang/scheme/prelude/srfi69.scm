;;; SRFI 69's hash tables. A table is a record: its buckets (1), size (2), equivalence (3) and hash function (4).

(define (make-hash-table . options)
  (let* ((same? (if (and (pair? options) (procedure? (car options))) (car options) equal?))
         (given (and (pair? options) (pair? (cdr options)) (procedure? (cadr options)) (cadr options))))
    (%record 'hash-table (%buckets) 0 same? (or given (%hash-for same?)))))

(define (%hash-for same?)
  (cond ((or (eq? same? eq?) (eq? same? eqv?)) hash-by-identity)
        ((eq? same? string-ci=?) string-ci-hash)
        ((eq? same? char-ci=?) (lambda (key) (hash (char-foldcase key))))
        ((eq? same? =) (lambda (key) (hash (inexact (real-part key)))))
        (else hash)))

(define (hash-table? value) (%record? value 'hash-table))
(define (hash-table-size table) (%record-ref table 'hash-table 2))
(define (hash-table-equivalence-function table) (%record-ref table 'hash-table 3))
(define (hash-table-hash-function table) (%record-ref table 'hash-table 4))
(define (%table-buckets table) (%record-ref table 'hash-table 1))
(define (%code table key) ((hash-table-hash-function table) key))

;; The pair of a key and its value, or #f.
(define (%entry table code key)
  (let ((same? (hash-table-equivalence-function table)))
    (let loop ((entries (%bucket (%table-buckets table) code)))
      (cond ((null? entries) #f)
            ((same? key (caar entries)) (car entries))
            (else (loop (cdr entries)))))))

(define (hash-table-ref table key . thunks)
  (let ((entry (%entry table (%code table key) key)))
    (cond (entry (if (and (pair? thunks) (pair? (cdr thunks))) ((cadr thunks) (cdr entry)) (cdr entry)))
          ((pair? thunks) ((car thunks)))
          (else (error "The hash table has no key" key)))))

(define (hash-table-ref/default table key default)
  (let ((entry (%entry table (%code table key) key)))
    (if entry (cdr entry) default)))

(define (hash-table-exists? table key)
  (pair? (%entry table (%code table key) key)))

(define (hash-table-set! table key value)
  (let* ((code (%code table key)) (entry (%entry table code key)) (buckets (%table-buckets table)))
    (cond (entry (set-cdr! entry value))
          (else (%set-bucket! buckets code (cons (cons key value) (%bucket buckets code)))
                (%record-set! table 'hash-table 2 (+ (hash-table-size table) 1))))))

(define (hash-table-delete! table key)
  (let* ((code (%code table key)) (entry (%entry table code key)) (buckets (%table-buckets table)))
    (when entry
      (%set-bucket! buckets code (remove (lambda (other) (eq? other entry)) (%bucket buckets code)))
      (%record-set! table 'hash-table 2 (- (hash-table-size table) 1)))))

(define (hash-table-update! table key change . thunks)
  (hash-table-set! table key (change (apply hash-table-ref table key thunks))))

(define (hash-table-update!/default table key change default)
  (hash-table-set! table key (change (hash-table-ref/default table key default))))

(define (hash-table->alist table) (alist-copy (concatenate (%bucket-list (%table-buckets table)))))
(define (hash-table-keys table) (map car (hash-table->alist table)))
(define (hash-table-values table) (map cdr (hash-table->alist table)))

(define (hash-table-walk table procedure)
  (for-each (lambda (entry) (procedure (car entry) (cdr entry))) (hash-table->alist table)))

(define (hash-table-fold table combine result)
  (fold (lambda (entry result) (combine (car entry) (cdr entry) result)) result (hash-table->alist table)))

(define (hash-table-merge! table other)
  (hash-table-walk other (lambda (key value) (hash-table-set! table key value)))
  table)

(define (hash-table-copy table . mutable)
  (hash-table-merge! (make-hash-table (hash-table-equivalence-function table) (hash-table-hash-function table)) table))

(define (alist->hash-table entries . options)
  (let ((table (apply make-hash-table options)))
    (for-each (lambda (entry) (unless (hash-table-exists? table (car entry)) (hash-table-set! table (car entry) (cdr entry))))
              entries)
    table))
