(modulo 1 0) ; expect runtime error: Division by zero.
