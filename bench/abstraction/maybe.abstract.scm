;; Partial functions chained in an option monad.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000000 given)))

(define-record-type <some> (some value) some? (value some-value))
(define-record-type <none> (make-none) none?)
(define none (make-none))
(define (bind option f) (if (some? option) (f (some-value option)) none))
(define (option-map f option) (bind option (lambda (x) (some (f x)))))
(define (or-else option default) (if (some? option) (some-value option) default))
(define-syntax chain
  (syntax-rules (<-)
    ((_ last) last)
    ((_ (x <- option) more ...) (bind option (lambda (x) (chain more ...))))))

(define (divide a b) (if (= b 0) none (some (quotient a b))))
(define (half n) (if (even? n) (some (quotient n 2)) none))
(define (below limit) (lambda (n) (if (< n limit) (some n) none)))
(define (score i)
  (chain (q <- (divide i (remainder i 7)))
         (h <- (half q))
         (s <- ((below 900) (remainder h 1000)))
         (option-map (lambda (t) (+ s t)) (half s))))
(write (do ((i 0 (+ i 1)) (sum 0 (+ sum (or-else (score i) 1)))) ((= i size) sum)))
(newline)
