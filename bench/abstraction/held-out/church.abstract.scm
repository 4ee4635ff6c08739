;; Pairs, truths and options that are nothing but procedures.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000000 given)))

(define (kons a b) (lambda (pick) (pick a b)))
(define (kar p) (p (lambda (a b) a)))
(define (kdr p) (p (lambda (a b) b)))
(define (just x) (lambda (some none) (some x)))
(define nothing (lambda (some none) (none)))
(define (third n) (if (= (remainder n 3) 0) (just (quotient n 3)) nothing))
(define (advance p i)
  ((third (+ (kar p) i))
   (lambda (q) (kons (remainder q 1009) (+ (kdr p) 1)))
   (lambda () (kons (remainder (+ (kar p) 7) 1009) (kdr p)))))
(write (do ((i 0 (+ i 1)) (p (kons 1 0) (advance p i))) ((= i size) (+ (kar p) (kdr p)))))
(newline)
