;; Procedures wrapped in checks and counters that take any arguments.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000000 given)))

(define calls 0)
(define (checked f . tests)
  (lambda arguments
    (for-each (lambda (ok? x) (unless (ok? x) (error "bad argument:" x))) tests arguments)
    (apply f arguments)))
(define (counted f) (lambda arguments (set! calls (+ calls 1)) (apply f arguments)))
(define area (counted (checked (lambda (w h) (* w h)) exact-integer? positive?)))
(define (step i) (+ (area i 3) calls))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
