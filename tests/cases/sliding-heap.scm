;; Objects of every kind keep their contents and their identity while garbage between them is squeezed out.
(import (scheme base) (scheme write) (srfi 1) (srfi 69))

(define-record-type point (make-point x tag y) point? (x point-x) (tag point-tag set-point-tag!) (y point-y))

(define (sample n)
  (let ((text (make-string (+ n 9) #\a)))
    (string-set! text 1 #\λ)
    (vector (make-point (* n 1e-30) (list n) (* n .5)) text (expt 7 (+ n 30)) (lambda () n) (make-bytevector n 255)
            (call/cc (lambda (k) k)))))

(define (intact? sample n)
  (and (equal? (point-tag (vector-ref sample 0)) (list n))
       (= (point-x (vector-ref sample 0)) (* n 1e-30))
       (equal? (string-copy (vector-ref sample 1) 0 3) "aλa")
       (= (vector-ref sample 2) (expt 7 (+ n 30)))
       (= ((vector-ref sample 3)) n)
       (equal? (vector-ref sample 4) (make-bytevector n 255))))

(define count 24)
(define samples (make-vector count #f))
(define numbers (make-hash-table eq?))
(define plain #f)
(define mixed #f)
(define long #f)

(do ((n 0 (+ n 1))) ((= n count))
  (vector-set! samples n (sample n))
  (hash-table-set! numbers (vector-ref samples n) n)
  ;; Each of these replaces one that is old by now.
  (set! plain (make-vector 150000 n))
  (set! mixed (make-vector 20000 'symbol))
  (vector-set! mixed 19999 (vector-ref samples n))
  ;; One call makes more than the nursery holds, and it points to a young object.
  (when (memv n '(5 17)) (set! long (make-list 90000 (list n)))))

(write (every (lambda (n) (intact? (vector-ref samples n) n)) (iota count)))
(write (every (lambda (n) (= n (hash-table-ref numbers (vector-ref samples n)))) (iota count)))
(write (list (vector-ref plain 149999) (eq? (vector-ref mixed 19999) (vector-ref samples 23)) (length long) (last long)))
(newline)
