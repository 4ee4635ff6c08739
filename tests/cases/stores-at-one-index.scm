;; A store that leaves its common case must not hand its untagged index to the next one.
(import (scheme base) (scheme write))

(define (store! a b bytes i c)
  (string-set! a i c)
  (string-set! b i c)
  (bytevector-u8-set! bytes (+ i 1) 7)
  (list a b bytes (string-ref a i) (string-ref b (+ i 1))))

(define (try c i)
  (write (apply store! (vector->list (vector (make-string 3 #\a) (make-string 3 #\b) (make-bytevector 3 0) i c))))
  (newline))

(try #\x 0)
(try #\λ 1)
