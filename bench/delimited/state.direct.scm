;; A counter and a generator of random numbers kept as state, written by hand.
;; small: 20
(import (scheme base) (scheme read) (scheme write))

(define size (let ((n (read))) (if (eof-object? n) 10000 n)))

(define (next seed) (modulo (+ (* seed 1103) 12345) 1048576))

(define (heads seed tosses)
  (let loop ((i 0) (count 0) (seed seed))
    (if (= i tosses)
        count
        (let ((seed (next seed)))
          (loop (+ i 1) (+ count (modulo (quotient seed 1024) 2)) seed)))))

(write (do ((round 0 (+ round 1)) (total 0 (modulo (+ total (heads round 3000)) 1000003)))
           ((= round size) total)))
(newline)
