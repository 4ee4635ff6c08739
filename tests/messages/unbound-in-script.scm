(display (string-pad "7" 3))
