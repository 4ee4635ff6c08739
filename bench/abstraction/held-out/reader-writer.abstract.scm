;; A monad with an environment and a count, whose results are several values.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000000 given)))

(define-record-type <settings> (settings base modulus) settings? (base base) (modulus modulus))
(define (return x) (lambda (env) (values x 0)))
(define (bind m f)
  (lambda (env) (let*-values (((x a) (m env)) ((y b) ((f x) env))) (values y (+ a b)))))
(define (asks field) (lambda (env) (values (field env) 0)))
(define (tell n) (lambda (env) (values #f n)))
(define (mix x)
  (bind (asks base)
        (lambda (b)
          (bind (asks modulus)
                (lambda (m)
                  (let ((y (remainder (+ (* x b) 1) m)))
                    (if (odd? y) (bind (tell 1) (lambda (_) (return y))) (return y))))))))
(define (twice x) (bind (mix x) mix))
(define env (settings 48271 (+ 1000003 (* 0 size))))
(write (let loop ((i 0) (x 1) (count 0))
         (if (= i size) (+ x count) (let-values (((y n) ((twice x) env))) (loop (+ i 1) y (+ count n))))))
(newline)
