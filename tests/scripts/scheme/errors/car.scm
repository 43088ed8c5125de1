(cadr '(1)) ; expect runtime error: Expected a pair but got ().
