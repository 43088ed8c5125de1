#u8(1 256) ; expect error: A byte must be an integer from 0 to 255.
