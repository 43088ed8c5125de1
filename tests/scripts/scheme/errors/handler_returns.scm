(with-exception-handler list (lambda () (raise 'up))) ; expect runtime error: An exception handler returned from a raise that cannot be continued: up
