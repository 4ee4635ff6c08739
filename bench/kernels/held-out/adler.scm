;; The Adler checksum of a bytevector.
;; small: 60
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 50000 size)))

(define bytes (make-bytevector n))
(do ((i 0 (+ i 1))) ((= i n)) (bytevector-u8-set! bytes i (modulo (* i 131) 256)))
(define (checksum bytes start)
  (let loop ((i 0) (a start) (b 0))
    (if (= i (bytevector-length bytes))
        (+ (* b 65536) a)
        (let ((a (modulo (+ a (bytevector-u8-ref bytes i)) 65521))) (loop (+ i 1) a (modulo (+ a b) 65521))))))
(write (do ((turn 0 (+ turn 1)) (sum 0 (+ sum (checksum bytes turn)))) ((= turn 1000) sum)))
(newline)
