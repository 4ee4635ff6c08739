;; The twin of objects.abstract.scm, written by hand.
;; small: 300
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000000 given)))

(define (opaque n) (string->number (number->string n)))
(define-record-type account (make-account balance) account? (balance balance set-balance!))
(define accounts (vector-map make-account (make-vector (opaque 64) 100)))
(do ((i 0 (+ i 1))) ((= i size))
  (let ((from (vector-ref accounts (remainder i 64))) (to (vector-ref accounts (remainder (* i 7) 61))))
    (unless (> 3 (balance from))
      (set-balance! from (- (balance from) 3))
      (set-balance! to (+ (balance to) 3)))))
(write (balance (vector-ref accounts 5)))
(newline)
