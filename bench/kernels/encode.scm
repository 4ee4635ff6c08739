;; Base 64 and the Adler checksum, over bytevectors.
;; small: 30
(import (scheme base) (scheme read) (scheme write) (srfi 151))

(define n (let ((size (read))) (if (eof-object? size) 999999 size)))

(define digits "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/")
(define input (make-bytevector n 0))
(define output (make-bytevector (* 4 (quotient n 3)) 0))
(do ((i 0 (+ i 1))) ((= i n)) (bytevector-u8-set! input i (bitwise-and (* i 73) 255)))

(define (encode!)
  (do ((i 0 (+ i 3)) (o 0 (+ o 4))) ((> (+ i 3) n))
    (let ((word (bitwise-ior (arithmetic-shift (bytevector-u8-ref input i) 16)
                             (arithmetic-shift (bytevector-u8-ref input (+ i 1)) 8)
                             (bytevector-u8-ref input (+ i 2)))))
      (define (put! k shift)
        (bytevector-u8-set! output (+ o k) (char->integer (string-ref digits (bitwise-and (arithmetic-shift word shift) 63)))))
      (put! 0 -18) (put! 1 -12) (put! 2 -6) (put! 3 0))))
(define (adler bytes)
  (let loop ((i 0) (a 1) (b 0))
    (if (= i (bytevector-length bytes))
        (+ (* b 65536) a)
        (let ((a (modulo (+ a (bytevector-u8-ref bytes i)) 65521))) (loop (+ i 1) a (modulo (+ b a) 65521))))))

(write (do ((turn 0 (+ turn 1)) (sum 0 (+ sum (adler output)))) ((= turn 60) sum) (bytevector-u8-set! input 0 turn) (encode!)))
(newline)
