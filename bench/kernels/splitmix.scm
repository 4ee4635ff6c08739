;; A histogram of the SplitMix64 generator's top bytes.
;; small: 100
(import (scheme base) (scheme read) (scheme write) (srfi 151))

(define n (let ((size (read))) (if (eof-object? size) 100000000 size)))

(define mask (- (expt 2 64) 1))
(define (stir z by factor) (bitwise-and (* (bitwise-xor z (arithmetic-shift z (- by))) factor) mask))
(define (mix z)
  (let ((z (stir (stir z 30 #xbf58476d1ce4e5b9) 27 #x94d049bb133111eb)))
    (bitwise-xor z (arithmetic-shift z -31))))

(define counts (make-vector 256 0))
(let loop ((i 0) (state n))
  (when (< i n)
    (let* ((state (bitwise-and (+ state #x9e3779b97f4a7c15) mask))
           (bucket (arithmetic-shift (mix state) -56)))
      (vector-set! counts bucket (+ (vector-ref counts bucket) 1))
      (loop (+ i 1) state))))
(write (do ((i 0 (+ i 1)) (sum 0 (+ sum (* i (vector-ref counts i))))) ((= i 256) sum)))
(newline)
