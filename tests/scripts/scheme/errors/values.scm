(let-values (((a b) (values 1))) a) ; expect runtime error: Expected 2 values but got 1.
