;; A search that stops at the first match, with `shift` and `reset`.
;; small: 20
(import (scheme base) (scheme read) (scheme write) (thence control))

(define size (let ((n (read))) (if (eof-object? n) 1500000 n)))

(define (count-down n) (if (= n 0) '() (cons n (count-down (- n 1)))))
(define items (count-down 100))

(define (find-first match? items)
  (reset (for-each (lambda (x) (when (match? x) (shift k x))) items) 0))

(write (do ((round 0 (+ round 1)) (total 0 (modulo (+ total (find-first (lambda (x) (< x (modulo round 128))) items)) 1000003)))
           ((= round size) total)))
(newline)
