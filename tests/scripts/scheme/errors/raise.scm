(raise (list 'up "high")) ; expect runtime error: Uncaught exception: (up "high")
