(string-set! (string #\a) 0 1) ; expect runtime error: Expected a character but got 1.
