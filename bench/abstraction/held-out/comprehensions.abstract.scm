;; Nested loops as internal iterators that push their items to a consumer.
;; small: 12
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 420 given)))

(define (range from to) (lambda (emit) (do ((i from (+ i 1))) ((>= i to)) (emit i))))
(define (single x) (lambda (emit) (emit x)))
(define (nothing emit) #f)
(define (flat-map items f) (lambda (emit) (items (lambda (x) ((f x) emit)))))
(define (provided test items) (if test items nothing))
(define (total f items) (let ((sum 0)) (items (lambda (x) (set! sum (+ sum (f x))))) sum))
(define (triples n)
  (flat-map (range 1 n)
            (lambda (a)
              (flat-map (range a n)
                        (lambda (b)
                          (flat-map (range b n)
                                    (lambda (c) (provided (= (+ (* a a) (* b b)) (* c c)) (single (list a b c))))))))))
(write (total (lambda (triple) (apply + triple)) (triples (* 2 size))))
(newline)
