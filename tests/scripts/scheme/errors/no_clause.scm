(guard (e ((string? e) e)) (car 5)) ; expect runtime error: Expected a pair but got 5.
