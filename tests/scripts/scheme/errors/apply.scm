(apply + 1 2) ; expect runtime error: The last argument of apply must be a list.
