;; Transducers, one of them stateful, over a vector.
;; small: 2
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 40000 given)))

(define (mapping f) (lambda (step) (lambda (acc x) (step acc (f x)))))
(define (filtering keep?) (lambda (step) (lambda (acc x) (if (keep? x) (step acc x) acc))))
(define (dropping n)
  (lambda (step)
    (let ((left n))
      (lambda (acc x) (if (> left 0) (begin (set! left (- left 1)) acc) (step acc x))))))
(define (chain . stages)
  (lambda (step)
    (let wrap ((stages stages)) (if (null? stages) step ((car stages) (wrap (cdr stages)))))))
(define (transduce stage step start items)
  (let ((step (stage step)))
    (do ((i 0 (+ i 1)) (acc start (step acc (vector-ref items i)))) ((= i (vector-length items)) acc))))

(define data (make-vector 1000 0))
(do ((i 0 (+ i 1))) ((= i 1000)) (vector-set! data i (remainder (* i 37) 101)))
(define odd-squares (chain (filtering odd?) (dropping 5) (mapping (lambda (x) (* x x)))))
(define (large k) (chain (mapping (lambda (x) (+ x k))) (filtering (lambda (x) (> x 50)))))
(define (turn k) (+ (transduce odd-squares + 0 data) (transduce (large k) max 0 data)))
(write (do ((k 0 (+ k 1)) (sum 0 (+ sum (turn k)))) ((= k size) sum)))
(newline)
