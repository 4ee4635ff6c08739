;; Quicksort of pseudo-random integers, then binary searches.
;; small: 40
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 1500000 size)))

(define v (make-vector n 0))
(do ((i 0 (+ i 1)) (x 1 (modulo (* x 48271) 2147483647))) ((= i n)) (vector-set! v i x))

(define (swap! i j) (let ((t (vector-ref v i))) (vector-set! v i (vector-ref v j)) (vector-set! v j t)))
(define (sort! low high)
  (when (< low high)
    (let ((pivot (vector-ref v (quotient (+ low high) 2))))
      (let loop ((i low) (j high))
        (if (<= i j)
            (let* ((i (let up ((i i)) (if (< (vector-ref v i) pivot) (up (+ i 1)) i)))
                   (j (let down ((j j)) (if (> (vector-ref v j) pivot) (down (- j 1)) j))))
              (if (<= i j) (begin (swap! i j) (loop (+ i 1) (- j 1))) (loop i j)))
            (begin (sort! low j) (sort! i high)))))))
(define (rank x)
  (let loop ((low 0) (high n))
    (if (>= low high) low (let ((m (quotient (+ low high) 2))) (if (< (vector-ref v m) x) (loop (+ m 1) high) (loop low m))))))

(sort! 0 (- n 1))
(write (do ((i 0 (+ i 1)) (sum 0 (+ sum (rank (* i 1201))))) ((= i n) sum)))
(newline)
