(vector-ref (vector 1 2) 2) ; expect runtime error: Index 2 is out of range (length 2).
