#!/usr/bin/env weft
(+ 1 2) ; expect: 3
