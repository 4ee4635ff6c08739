;; Escape times over a grid.
;; small: 8
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 1000 size)))

(define (escape cr ci)
  (let loop ((zr 0.) (zi 0.) (k 0))
    (if (or (= k 200) (> (+ (* zr zr) (* zi zi)) 4.)) k (loop (+ (- (* zr zr) (* zi zi)) cr) (+ (* 2. zr zi) ci) (+ k 1)))))

(write (do ((y 0 (+ y 1))
            (sum 0 (do ((x 0 (+ x 1)) (sum sum (+ sum (escape (- (/ (* 3. x) n) 2.) (- (/ (* 2. y) n) 1.))))) ((= x n) sum))))
           ((= y n) sum)))
(newline)
