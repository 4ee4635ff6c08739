; Fault: a port forgets its column when its buffer is written out.
(display "ab")
(flush-output-port)
(printf "~4tc~&")
(flush-output-port)
(fresh-line)
(display "d")
(fresh-line)
