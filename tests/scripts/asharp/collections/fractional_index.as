[1, 2, 3][0.5] = 0; // expect runtime error: Index 0.5 is not a whole number (length 3).
