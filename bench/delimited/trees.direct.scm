;; Two trees walked in step, to compare their leaves, written by hand.
;; small: 5
(import (scheme base) (scheme read) (scheme write))

(define size (let ((n (read))) (if (eof-object? n) 3000 n)))

(define (tree from to bias)
  (if (= (+ from 1) to)
      from
      (let ((middle (+ from 1 (quotient (* (- to from 1) bias) 5))))
        (cons (tree from middle bias) (tree middle to bias)))))

(define left (tree 0 5000 1))
(define right (tree 0 5000 3))

;; The same trees, with a leaf on top.
(define (descend trees)
  (if (and (pair? trees) (pair? (car trees)))
      (descend (cons (caar trees) (cons (cdar trees) (cdr trees))))
      trees))

(define (common-leaves a b)
  (let loop ((a (descend (list a))) (b (descend (list b))) (count 0))
    (if (and (pair? a) (pair? b) (eqv? (car a) (car b)))
        (loop (descend (cdr a)) (descend (cdr b)) (+ count 1))
        count)))

(write (do ((round 0 (+ round 1)) (total 0 (modulo (+ total (common-leaves left right)) 1000003)))
           ((= round size) total)))
(newline)
