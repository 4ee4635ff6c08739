;; Two trees walked in step, to compare their leaves, with `shift` and `reset`.
;; small: 5
(import (scheme base) (scheme read) (scheme write) (thence control))

(define size (let ((n (read))) (if (eof-object? n) 3000 n)))

(define (tree from to bias)
  (if (= (+ from 1) to)
      from
      (let ((middle (+ from 1 (quotient (* (- to from 1) bias) 5))))
        (cons (tree from middle bias) (tree middle to bias)))))

(define left (tree 0 5000 1))
(define right (tree 0 5000 3))

(define (leaves tree)
  (reset (let walk ((tree tree))
           (if (pair? tree)
               (begin (walk (car tree)) (walk (cdr tree)))
               (shift k (cons tree k))))
         '()))

(define (common-leaves a b)
  (let loop ((a (leaves a)) (b (leaves b)) (count 0))
    (if (and (pair? a) (pair? b) (eqv? (car a) (car b)))
        (loop ((cdr a) #f) ((cdr b) #f) (+ count 1))
        count)))

(write (do ((round 0 (+ round 1)) (total 0 (modulo (+ total (common-leaves left right)) 1000003)))
           ((= round size) total)))
(newline)
