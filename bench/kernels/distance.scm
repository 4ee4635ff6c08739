;; The edit distance between two strings, in a table that is a vector of rows.
;; small: 12
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 600 size)))

(define (word step)
  (let ((s (make-string n)))
    (do ((i 0 (+ i 1))) ((= i n) s)
      (string-set! s i (integer->char (+ 97 (remainder (quotient (* i i) step) 7)))))))

(define table (make-vector (+ n 1) #f))
(do ((i 0 (+ i 1))) ((> i n)) (vector-set! table i (make-vector (+ n 1) 0)))
(define (cell i j) (vector-ref (vector-ref table i) j))
(define (set-cell! i j x) (vector-set! (vector-ref table i) j x))

(define (distance a b)
  (do ((i 0 (+ i 1))) ((> i n)) (set-cell! i 0 i) (set-cell! 0 i i))
  (do ((i 1 (+ i 1))) ((> i n) (cell n n))
    (do ((j 1 (+ j 1))) ((> j n))
      (set-cell! i j (min (+ (cell (- i 1) j) 1)
                          (+ (cell i (- j 1)) 1)
                          (+ (cell (- i 1) (- j 1))
                             (if (char=? (string-ref a (- i 1)) (string-ref b (- j 1))) 0 1)))))))

(write (do ((step 1 (+ step 1)) (total 0 (+ total (distance (word step) (word 3))))) ((> step 300) total)))
(newline)
