(exact 1.5) ; expect runtime error: 1.5 has no exact form: rationals are not supported.
