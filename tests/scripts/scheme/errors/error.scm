(error "Unknown key:" 'k "text" '(1 2)) ; expect runtime error: Unknown key: k "text" (1 2)
