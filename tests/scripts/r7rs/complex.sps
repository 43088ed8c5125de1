(write (list (* 1+2i 3-i) (/ 1+2i 3+4i) (sqrt -4) (expt +i 2) (exact 0.5+2.0i) (magnitude 3+4i) '|+i|))
(newline) ; expect: (5+5i 11/25+2/25i +2i -1 1/2+2i 5 |+i|)
(write-shared (read (open-input-string "(#0=(a) #0# #1=#(#1#))")))
(newline) ; expect: (#0=(a) #0# #1=#(#1#))
'nothing-is-written
