(+ 1 "2") ; expect runtime error: Operands must be numbers.
