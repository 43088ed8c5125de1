(list '|two words| (string->symbol "") (string->symbol "12") '1+ '|a\|b|) ; expect: (|two words| || |12| 1+ a|b)
