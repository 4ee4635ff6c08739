;; Statistics from a product of monoids.
;; small: 10
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 100000 given)))

(define data (let ((v (make-vector 500))) (do ((i 0 (+ i 1))) ((= i 500) v) (vector-set! v i (modulo (* i 37) 101)))))
(define-record-type monoid (make-monoid zero lift plus) monoid? (zero zero) (lift lift) (plus plus))
(define (both a b)
  (make-monoid (cons (zero a) (zero b))
               (lambda (x) (cons ((lift a) x) ((lift b) x)))
               (lambda (p q) (cons ((plus a) (car p) (car q)) ((plus b) (cdr p) (cdr q))))))
(define statistics (both (make-monoid 0 values +) (both (make-monoid 0 (lambda (x) 1) +) (make-monoid 0 values max))))
(define (fold-map m f v)
  (do ((k 0 (+ k 1)) (all (zero m) ((plus m) all ((lift m) (f (vector-ref v k)))))) ((= k (vector-length v)) all)))
(define (step i) (let ((r (fold-map statistics (lambda (x) (+ x i)) data))) (+ (car r) (cadr r) (cddr r))))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
