;; A loop variable is a flonum only on the first turn. The error is that of `log`, and not of a test before it.
(import (scheme base) (scheme inexact) (scheme write))
(define (run start) (do ((x (inexact start) #f) (y 7.25 (log x))) (#f)))
(for-each (lambda (start) (write (guard (e (#t (error-object-message e))) (run start)))) (list (string->number "2.5") 0.5))
(newline)
