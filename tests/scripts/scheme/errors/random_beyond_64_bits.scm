(random (expt 2 64)) ; expect runtime error: Expected an integer of at most 64 bits but got 18446744073709551616.
