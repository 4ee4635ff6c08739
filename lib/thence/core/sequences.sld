;;; Traversing vectors and strings.
;;;
;;; A mapping gathers its results in a list and makes the new sequence last, so a continuation that
;;; returns into it twice leaves the first result as it was.
(define-library (thence core sequences)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (thence core lists))
  (export vector-map vector-for-each string-map string-for-each)
  (begin
    ;; A procedure of `f` and one or more sequences. It calls `(traverse count (index) call)`, a
    ;; macro, where `call` applies `f` to the elements at `index`.
    (define-syntax traversal
      (syntax-rules ()
        ((_ who traverse size ref)
         (case-lambda
           ((f a) (traverse (size who a) (index) (f (ref a index))))
           ((f a b) (traverse (min (size who a) (size who b)) (index) (f (ref a index) (ref b index))))
           ((f a b . more)
            (let ((all (cons a (cons b more))))
              (traverse (apply min (map (lambda (s) (size who s)) all))
                        (index)
                        (apply f (map (lambda (s) (ref s index)) all)))))))))

    (define-syntax for-effect
      (syntax-rules ()
        ((_ count (index) call)
         (let ((end count))
           (do ((index 0 (+ index 1))) ((>= index end)) call)))))

    (define-syntax into-vector
      (syntax-rules ()
        ((_ count (index) call)
         (let ((end count))
           (do ((index 0 (+ index 1)) (results '() (cons call results)))
               ((>= index end) (reversed->vector results end)))))))

    (define-syntax into-string
      (syntax-rules ()
        ((_ count (index) call)
         (let ((end count))
           (do ((index 0 (+ index 1)) (results '() (cons call results)))
               ((>= index end) (reversed->string results end)))))))

    (define (reversed->vector items count)
      (do ((result (make-vector count)) (items items (cdr items)) (index (- count 1) (- index 1)))
          ((null? items) result)
        (vector-set! result index (car items))))

    (define (reversed->string items count)
      (do ((result (make-string count)) (items items (cdr items)) (index (- count 1) (- index 1)))
          ((null? items) result)
        (expect 'string-map char? "the procedure to return a character" (car items))
        (string-set! result index (car items))))

    (define vector-map (traversal 'vector-map into-vector vector-size vector-ref))

    (define vector-for-each (traversal 'vector-for-each for-effect vector-size vector-ref))

    (define string-map (traversal 'string-map into-string string-size string-ref))

    (define string-for-each (traversal 'string-for-each for-effect string-size string-ref))))
