;; A permuted congruential generator, in 64 bits.
;; small: 100
(import (scheme base) (scheme read) (scheme write) (srfi 151))

(define n (let ((size (read))) (if (eof-object? size) 100000000 size)))

(define (word x) (bitwise-and x #xFFFFFFFFFFFFFFFF))
(define (output state)
  (let ((x (bitwise-and (arithmetic-shift (bitwise-xor (arithmetic-shift state -18) state) -27) #xFFFFFFFF))
        (r (arithmetic-shift state -59)))
    (bitwise-and (bitwise-ior (arithmetic-shift x (- r)) (arithmetic-shift x (bitwise-and (- r) 31))) #xFFFFFFFF)))
(write (do ((i 0 (+ i 1))
            (state 42 (word (+ (* state 6364136223846793005) 1442695040888963407)))
            (all 0 (bitwise-xor all (output state))))
           ((= i n) all)))
(newline)
