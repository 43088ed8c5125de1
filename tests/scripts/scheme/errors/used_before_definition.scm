(let () (define a (list b)) (define b 1) a) ; expect runtime error: Variable 'b' is used before its definition.
