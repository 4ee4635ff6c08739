;; A 64-bit xorshift generator. Every value fits a machine word, and most are not fixnums.
;; small: 100
(import (scheme base) (scheme read) (scheme write) (srfi 151))

(define n (let ((size (read))) (if (eof-object? size) 80000000 size)))

(define (low-word n) (bitwise-and n #xffffffffffffffff))
(define (scramble x)
  (let* ((x (bitwise-xor x (low-word (arithmetic-shift x 13))))
         (x (bitwise-xor x (arithmetic-shift x -7))))
    (bitwise-xor x (low-word (arithmetic-shift x 17)))))

(write (do ((i 0 (+ i 1)) (x 12345 (scramble x))) ((= i n) x)))
(newline)
