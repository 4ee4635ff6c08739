;; Generic algorithms that are passed a record of operations, as type classes are.
;; small: 20
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 400000 given)))

(define-record-type <monoid> (monoid unit combine) monoid? (unit unit) (combine combiner))
(define (combine m a b) ((combiner m) a b))
(define (power m x n)
  (cond ((= n 0) (unit m))
        ((even? n) (power m (combine m x x) (quotient n 2)))
        (else (combine m x (power m x (- n 1))))))
(define (fold-range m f from to)
  (let loop ((i from) (acc (unit m))) (if (= i to) acc (loop (+ i 1) (combine m acc (f i))))))
(define (modular p) (monoid 1 (lambda (a b) (remainder (* a b) p))))
(define (both m n)
  (monoid (cons (unit m) (unit n))
          (lambda (a b) (cons (combine m (car a) (car b)) (combine n (cdr a) (cdr b))))))

(define sum (monoid 0 +))
(define greatest (monoid 0 max))
(define residues (modular 1000003))
(define summary (both sum greatest))
(define (turn k)
  (let ((s (fold-range summary (lambda (i) (let ((v (remainder (* i k) 97))) (cons v v))) 0 60)))
    (+ (car s) (cdr s) (power residues 3 k) (power sum 7 k))))
(write (fold-range sum turn 0 size))
(newline)
