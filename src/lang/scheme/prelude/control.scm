;;; Continuations, exceptions, parameters, ports and eval. See procedures.scm for how the prelude is written.
;;;
;;; The engine keeps one dynamic state, whose parts are the handlers (0), the winds (1) and the parameters (2).

;;; Winds
;;;
;;; A wind is #(depth before after outside), where outside is the state around its dynamic-wind. So each leads to the next.

(define (dynamic-wind before thunk after)
  (before)
  (let ((outside (%dynamic)))
    (%set-dynamic! (%dynamic-with 1 (vector (+ (%depth outside) 1) before after outside)))
    (let ((result (thunk)))
      (%set-dynamic! outside)
      (after)
      result)))

(define (%depth state)
  (let ((wind (%dynamic-part state 1)))
    (if (null? wind) 0 (vector-ref wind 0))))

;; Goes to another state, leaving and entering winds on the way.
(define (%travel target)
  (let leave ((here (%dynamic)) (there target) (entering '()))
    (let ((mine (%dynamic-part here 1)) (theirs (%dynamic-part there 1)))
      (cond ((eq? mine theirs)
             (do ((winds entering (cdr winds))) ((null? winds))
               (%set-dynamic! (vector-ref (car winds) 3))
               ((vector-ref (car winds) 1))))
            ((>= (%depth here) (%depth there))
             (%set-dynamic! (vector-ref mine 3))
             ((vector-ref mine 2))
             (leave (vector-ref mine 3) there entering))
            (else (leave here (vector-ref theirs 3) (cons theirs entering))))))
  (%set-dynamic! target))

(define (exit . status)
  (%travel '())
  (apply emergency-exit status))

;;; Continuations

;; (%capture) gives a continuation, and later a list of each value that the continuation is given.
(define (call-with-current-continuation receiver)
  (let ((captured (%capture)))
    (if (pair? captured)
        (car captured)
        (let ((state (%dynamic)))
          (define (continuation . results)
            (unless (eq? state (%dynamic)) (%travel state))
            (%reinstate captured (if (and (pair? results) (null? (cdr results))) results (list (apply values results)))))
          (receiver continuation)))))

(define call/cc call-with-current-continuation)
(define call-with-escape-continuation call-with-current-continuation)

(define-syntax let/cc
  (syntax-rules ()
    ((_ name body ...) (call/cc (lambda (name) body ...)))))

(define-syntax receive
  (syntax-rules ()
    ((_ formals expression body ...) (let-values ((formals expression)) body ...))))

(define-syntax define-syntax-rule
  (syntax-rules ()
    ((_ (name . pattern) template) (define-syntax name (syntax-rules () ((name . pattern) template))))))

;;; Exceptions
;;;
;;; What is thrown is the message of an engine's error, or (#f . object) for a raise, or (token) to leave for a guard.

(define (with-exception-handler handler thunk)
  (unless (procedure? handler) (error "Expected a procedure but got" handler))
  (%handling #t handler thunk))

;; Gives what thunk does, or else the token if that is thrown.
(define (%handling token handler thunk)
  (let ((outside (%dynamic)))
    (%set-dynamic! (%dynamic-with 0 (cons handler (%dynamic-part outside 0))))
    (let ((result (%catching token thunk)))
      (%set-dynamic! outside)
      result)))

(define (%catching token thunk)
  (%try (thunk)
        caught
        (cond ((and (pair? caught) (car caught)) (if (eq? (car caught) token) token (%throw caught)))
              ((null? (%dynamic-part (%dynamic) 0)) (raise (%condition caught)))
              (else (%catching token (lambda () (%handle (%condition caught))))))))

(define (%handle condition)
  (let ((handlers (%dynamic-part (%dynamic) 0)))
    (%set-dynamic! (%dynamic-with 0 (cdr handlers)))
    ((car handlers) condition)
    (if (error-object? condition)
        (raise condition)
        (error "An exception handler returned from a raise that cannot be continued:" condition))))

(define (raise-continuable condition)
  (let* ((state (%dynamic)) (handlers (%dynamic-part state 0)))
    (when (null? handlers) (raise condition))
    (%set-dynamic! (%dynamic-with 0 (cdr handlers)))
    (let ((result ((car handlers) condition)))
      (%set-dynamic! state)
      result)))

(define-syntax guard
  (syntax-rules ()
    ((_ (name clause ...) body ...)
     ((%guard (lambda () body ...) (lambda (name) (%select clause ...)))))))

;; A thunk for the first clause whose test passes, or #f.
(define-syntax %select
  (syntax-rules (else =>)
    ((_) #f)
    ((_ (else result ...)) (lambda () result ...))
    ((_ (test => receiver) clause ...) (let ((value test)) (if value (lambda () (receiver value)) (%select clause ...))))
    ((_ (test) clause ...) (let ((value test)) (if value (lambda () value) (%select clause ...))))
    ((_ (test result ...) clause ...) (if test (lambda () result ...) (%select clause ...)))))

;; Gives a thunk, so that a clause is in tail position. The tests run before anything is unwound but the winds.
(define (%guard body select)
  (let ((outside (%dynamic)) (token (list #f)))
    (define (handler condition)
      (let ((inside (%dynamic)))
        (%travel outside)
        (set-car! token (select condition))
        (when (car token) (%throw (list token)))
        (%travel inside)
        (raise-continuable condition)))
    (let ((result (%handling token handler body)))
      (if (eq? result token) (car token) (lambda () result)))))

(define (error-object? value) (%record? value 'error))
(define (error-object-message object) (%record-ref object 'error 1))
(define (error-object-irritants object) (%record-ref object 'error 2))
(define (file-error? value) (and (%record? value 'error) (eq? (%record-ref value 'error 3) 'file)))
(define (read-error? value) (and (%record? value 'error) (eq? (%record-ref value 'error 3) 'read)))

;;; Parameters
;;;
;;; Given the symbol %parameter, a parameter answers with a record of its key and its converter.

(define (make-parameter initial . converter)
  (let* ((convert (%optional converter #f))
         (value (if convert (convert initial) initial))
         (key (list 'key)))
    (define (parameter . request)
      (cond ((null? request) (%parameter-ref key value))
            ((eq? (car request) '%parameter) (%record '%parameter key convert))
            (else (error "A parameter takes no arguments."))))
    parameter))

(define-syntax parameterize
  (syntax-rules ()
    ((_ ((parameter value) ...) body ...)
     (%parameterize (list (%binding parameter value) ...) (lambda () body ...)))))

(define (%binding parameter value)
  (let ((answer (and (procedure? parameter) (%try (parameter '%parameter) failure #f))))
    (unless (%record? answer '%parameter) (error "Expected a parameter but got" parameter))
    (let ((convert (%record-ref answer '%parameter 2)))
      (cons (%record-ref answer '%parameter 1) (if convert (convert value) value)))))

;; A binding takes the place of an outer one, so a deep recursion does not slow the search for others.
(define (%parameterize bindings thunk)
  (let* ((outside (%dynamic))
         (kept (remove (lambda (old) (assv (car old) bindings)) (%dynamic-part outside 2))))
    (%set-dynamic! (%dynamic-with 2 (append bindings kept)))
    (let ((result (thunk)))
      (%set-dynamic! outside)
      result)))

;;; Ports

(define (call-with-port port procedure)
  (let ((result (procedure port)))
    (close-port port)
    result))

(define (call-with-input-file path procedure) (call-with-port (open-input-file path) procedure))
(define (call-with-output-file path procedure) (call-with-port (open-output-file path) procedure))
(define (call-with-input-string text procedure) (procedure (open-input-string text)))

(define (call-with-output-string procedure)
  (let ((port (open-output-string)))
    (procedure port)
    (get-output-string port)))

(define (with-input-from-file path thunk)
  (call-with-input-file path (lambda (port) (parameterize ((current-input-port port)) (thunk)))))

(define (with-output-to-file path thunk)
  (call-with-output-file path (lambda (port) (parameterize ((current-output-port port)) (thunk)))))

(define (with-output-to-string thunk)
  (call-with-output-string (lambda (port) (parameterize ((current-output-port port)) (thunk)))))

;;; Evaluation
;;;
;;; An environment holds its import sets, or #f for the program's own top level.

(define (environment . sets) (%record 'environment sets))
(define (interaction-environment) (%record 'environment #f))
(define (scheme-report-environment . version) (environment '(scheme r5rs)))

(define (null-environment . version)
  (environment '(only (scheme r5rs) and begin case cond define define-syntax delay do if lambda let let* let-syntax
                      letrec letrec-syntax or quasiquote quote set! syntax-rules unquote unquote-splicing)))

(define (eval form . environment)
  (let ((source (%source form (and (pair? environment) (%record-ref (car environment) 'environment 1)))))
    (when (> (vector-length (cdr source)) 0) (%hold! (cdr source)))
    (%run (%dialect) (car source))))

(define (load path . environment)
  (close-port (open-input-file path))
  (apply eval (list 'include path) environment))

(define (features) (%features))
