;; The sieve of Eratosthenes in a bytevector, many times over.
;; small: 300
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 200000 size)))

(define (count-primes limit)
  (let ((composite (make-bytevector (+ limit 1) 0)))
    (let next ((p 2) (count 0))
      (cond ((> p limit) count)
            ((zero? (bytevector-u8-ref composite p))
             (do ((multiple (* p p) (+ multiple p))) ((> multiple limit))
               (bytevector-u8-set! composite multiple 1))
             (next (+ p 1) (+ count 1)))
            (else (next (+ p 1) count))))))

(write (do ((round 0 (+ round 1)) (total 0 (+ total (count-primes (+ n round))))) ((= round 400) total)))
(newline)
