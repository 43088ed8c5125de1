(%record 'a) ; expect runtime error: Undefined variable '%record'.
