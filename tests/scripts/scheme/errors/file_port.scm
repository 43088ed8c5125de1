(open-input-file "data") ; expect runtime error: Cannot use 'open-input-file': file ports are not supported.
