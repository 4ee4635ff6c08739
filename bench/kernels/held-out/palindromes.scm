;; Counts the palindromes in a string, outwards from each centre.
;; small: 40
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 20000 size)))

(define (text seed)
  (let ((s (make-string n #\a)))
    (do ((i 0 (+ i 1))) ((= i n) s) (when (= (modulo (* i (+ i seed)) 37) 0) (string-set! s i #\b)))))
(define (around s left right)
  (let loop ((left left) (right right) (count 0))
    (if (and (>= left 0) (< right (string-length s)) (char=? (string-ref s left) (string-ref s right)))
        (loop (- left 1) (+ right 1) (+ count 1))
        count)))
(define (palindromes s) (do ((i 0 (+ i 1)) (sum 0 (+ sum (around s i i) (around s i (+ i 1))))) ((= i n) sum)))
(write (do ((turn 1 (+ turn 1)) (sum 0 (+ sum (palindromes (text turn))))) ((> turn 20) sum)))
(newline)
