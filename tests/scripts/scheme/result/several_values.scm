(values 1 "two") ; expect: 1 "two"
