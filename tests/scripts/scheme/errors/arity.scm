(let loop ((i 0)) (loop 1 2)) ; expect runtime error: Expected 1 arguments but got 2.
