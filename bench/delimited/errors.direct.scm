;; An evaluator that gives up at a division by zero, written by hand.
;; small: 20
(import (scheme base) (scheme read) (scheme write))

(define size (let ((n (read))) (if (eof-object? n) 400000 n)))

(define (formula depth)
  (if (= depth 0)
      'x
      (vector (if (= (modulo depth 3) 0) '/ '+) (formula (- depth 1)) (if (odd? depth) depth (formula (- depth 1))))))

(define example (formula 9))

(define (evaluate e x)
  (cond ((symbol? e) x)
        ((number? e) e)
        (else (let* ((a (evaluate (vector-ref e 1) x)) (b (and a (evaluate (vector-ref e 2) x))))
                (cond ((not b) #f)
                      ((eq? (vector-ref e 0) '+) (+ a b))
                      ((= b 0) #f)
                      (else (quotient a b)))))))

(define (try e x) (or (evaluate e x) -1))

(write (do ((round 0 (+ round 1)) (total 0 (modulo (+ total (try example (- (modulo round 16) 8))) 1000003)))
           ((= round size) total)))
(newline)
