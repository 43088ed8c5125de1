(open-input-file "data") ; expect runtime error: Cannot read 'data': no such file or directory.
