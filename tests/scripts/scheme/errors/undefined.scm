(dispaly 1) ; expect runtime error: Undefined variable 'dispaly'.
