;; CRC-32 of a bytevector, by a table.
;; small: 2
(import (scheme base) (scheme read) (scheme write) (srfi 151))

(define n (let ((size (read))) (if (eof-object? size) 15000 size)))

(define table
  (let ((v (make-vector 256)))
    (do ((i 0 (+ i 1))) ((= i 256) v)
      (vector-set! v i (do ((bit 0 (+ bit 1))
                            (c i (bitwise-xor (arithmetic-shift c -1) (if (odd? c) #xedb88320 0))))
                           ((= bit 8) c))))))
(define (crc bytes start)
  (do ((i 0 (+ i 1))
       (c start (bitwise-xor (vector-ref table (bitwise-and (bitwise-xor c (bytevector-u8-ref bytes i)) 255))
                             (arithmetic-shift c -8))))
      ((= i (bytevector-length bytes)) c)))

(define data (make-bytevector 4096))
(do ((i 0 (+ i 1))) ((= i 4096)) (bytevector-u8-set! data i (modulo (* i n) 251)))
(write (do ((round 0 (+ round 1)) (c #xffffffff (crc data c))) ((= round n) c)))
(newline)
