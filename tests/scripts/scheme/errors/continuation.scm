(call/cc (lambda (k) 1)) ; expect runtime error: Cannot use 'call/cc': continuations are not supported.
