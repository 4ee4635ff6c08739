;; The 64-bit FNV-1a hash of a string, each time seeded with the last.
;; small: 3
(import (scheme base) (scheme read) (scheme write) (srfi 151))

(define n (let ((size (read))) (if (eof-object? size) 100000 size)))

(define text
  (let ((s (make-string 1000)))
    (do ((i 0 (+ i 1))) ((= i 1000) s)
      (string-set! s i (integer->char (+ 97 (modulo (* i i) 26)))))))

(define (fnv s seed)
  (let loop ((i 0) (hash seed))
    (if (< i (string-length s))
        (loop (+ i 1)
              (modulo (* (bitwise-xor hash (char->integer (string-ref s i))) 1099511628211) (expt 2 64)))
        hash)))

(write (do ((round 0 (+ round 1)) (hash n (fnv text hash))) ((= round n) hash)))
(newline)
