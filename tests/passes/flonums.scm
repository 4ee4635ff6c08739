;; The sum starts exact, so the first turn is generic and the others are on bare doubles.
;; rules: version unbox
;; prints: 7.0
(define (half-sum-of-squares items)
  (let loop ((items items) (sum 0))
    (if (null? items) sum (loop (cdr items) (+ sum (* 0.5 (car items) (car items)))))))
(display (half-sum-of-squares (read (open-input-string "(1.0 2.0 3.0)"))))
