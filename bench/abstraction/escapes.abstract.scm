;; `guard`, `parameterize` and `call/cc` around small steps.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 5000000 given)))

(define (opaque n) (string->number (number->string n)))
(define scale (make-parameter 1))
(define (checked x) (if (= 0 (remainder x 16)) (raise 'skip) (* x (scale))))
(define (first-above limit xs)
  (call/cc (lambda (return) (for-each (lambda (x) (when (> x limit) (return x))) xs) 0)))
(define marks (list 1 3 5 7 9 11 (opaque 13)))
(define (step i)
  (+ (first-above (remainder i 14) marks)
     (guard (e ((symbol? e) 0)) (parameterize ((scale 2)) (checked i)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
