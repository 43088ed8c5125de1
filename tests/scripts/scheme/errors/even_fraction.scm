(even? 1.5) ; expect runtime error: Expected an integer but got 1.5.
