;; A continuation finds its frames as they were captured, whatever has happened to the stack or the heap since.
(import (scheme base) (scheme write))

(define (hide x) (vector-ref (make-vector 2 x) (string->number "1")))
(define (show x) (write x) (newline))
(define (churn) (do ((i 0 (+ i 1))) ((= i 40)) (hide (make-vector 4000 i))))
(define (scribble n) (if (= n 0) 0 (+ 1 ((hide scribble) (- n 1)))))

;; Each level holds a new pair across its capture.
(define (nest depth jump)
  (let* ((own (hide (list depth)))
         (rest (call/cc (hide (lambda (k) (if (= depth 0) (jump k) (k (nest (- depth 1) jump))))))))
    (cons (car own) rest)))

(show (nest 4 (lambda (k) (k '()))))
(show (nest 4 (lambda (k) '())))
(show (nest 4 (lambda (k) (churn) (k '()))))

(let ((saved #f) (turns 0))
  (let ((result (nest 3 (lambda (k) (set! saved k) (k '(first))))))
    (show result)
    (scribble 50)
    (set! turns (+ turns 1))
    (when (= turns 2) (churn))
    (when (< turns 4) (saved (list turns)))))

;; Another stack takes the same addresses between a capture and the return to it.
(let ((other #f) (back #f))
  (if (call/cc (hide (lambda (k) (set! other k) #t)))
      (show (nest 3 (lambda (k) (set! back k) (other #f))))
      (back (list (scribble 50)))))
