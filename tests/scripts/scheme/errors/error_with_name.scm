(error 'parse "bad token" 7) ; expect runtime error: parse: bad token 7
