;; A counter and a generator of random numbers kept as state, with `shift` and `reset`.
;; small: 20
(import (scheme base) (scheme read) (scheme write) (thence control))

(define size (let ((n (read))) (if (eof-object? n) 10000 n)))

(define (next seed) (modulo (+ (* seed 1103) 12345) 1048576))

(define (get) (shift k (lambda (state) ((k state) state))))
(define (put new) (shift k (lambda (state) ((k #f) new))))

(define (run-state thunk state)
  ((reset (let ((result (thunk))) (lambda (state) result))) state))

(define (random-bit)
  (put (next (get)))
  (modulo (quotient (get) 1024) 2))

(define (heads seed tosses)
  (run-state (lambda () (do ((i 0 (+ i 1)) (count 0 (+ count (random-bit)))) ((= i tosses) count)))
             seed))

(write (do ((round 0 (+ round 1)) (total 0 (modulo (+ total (heads round 3000)) 1000003)))
           ((= round size) total)))
(newline)
