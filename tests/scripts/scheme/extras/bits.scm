(list (bitwise-and 12 10) (bitwise-ior 12 10) (bitwise-xor 12 10) (bitwise-not 0) (arithmetic-shift -5 -1))
; expect: (8 14 6 -1 -3)
