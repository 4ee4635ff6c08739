;; Closures that dispatch on a message and return a method, with inheritance.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000000 given)))

(define (opaque n) (string->number (number->string n)))
(define (make-account balance)
  (define (deposit n) (set! balance (+ balance n)) balance)
  (define (withdraw n) (if (> n balance) 0 (begin (set! balance (- balance n)) n)))
  (lambda (m) (case m ((deposit) deposit) ((withdraw) withdraw) ((balance) (lambda () balance)) (else (error "unknown" m)))))
(define (make-counted parent)
  (let ((uses 0))
    (lambda (m) (if (eq? m 'uses) (lambda () uses) (begin (set! uses (+ uses 1)) (parent m))))))
(define (send object m . arguments) (apply (object m) arguments))
(define account (make-counted (make-account (opaque 10))))
(define (step i) (send account 'deposit 3) (+ (send account 'withdraw (remainder i 5)) (send account 'uses)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
