;; Objects as closures that take a message and any arguments.
;; small: 300
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000000 given)))

(define (opaque n) (string->number (number->string n)))
(define (make-account balance)
  (define (deposit! n) (set! balance (+ balance n)) balance)
  (define (withdraw! n) (if (> n balance) #f (begin (set! balance (- balance n)) balance)))
  (lambda (message . args)
    (case message
      ((deposit!) (apply deposit! args))
      ((withdraw!) (apply withdraw! args))
      ((balance) balance)
      (else (error "unknown message" message)))))
(define (send object message . args) (apply object message args))
(define accounts (vector-map make-account (make-vector (opaque 64) 100)))
(do ((i 0 (+ i 1))) ((= i size))
  (let ((from (vector-ref accounts (remainder i 64))) (to (vector-ref accounts (remainder (* i 7) 61))))
    (when (send from 'withdraw! 3) (send to 'deposit! 3))))
(write (send (vector-ref accounts 5) 'balance))
(newline)
