;; Parameters for configuration, and `dynamic-wind` around a resource.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define (opaque n) (string->number (number->string n)))
(define open 0)
(define rate (make-parameter 1))
(define bonus (make-parameter 0 (lambda (n) (max n 0))))
(define (with-resource thunk) (dynamic-wind (lambda () (set! open (+ open 1))) thunk (lambda () (set! open (- open 1)))))
(define (price n) (+ (* n (rate)) (bonus) open))
(define (total n) (if (= n 0) 0 (+ (price n) (total (- n 1)))))
(define (step i) (parameterize ((rate 3) (bonus (remainder i 4))) (with-resource (lambda () (total 3)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
