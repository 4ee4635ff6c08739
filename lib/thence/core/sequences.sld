;;; Traversing vectors and strings.
;;;
;;; A continuation that returns into a mapping twice leaves the first result as it was. So `string-map`
;;; gathers a list first, and `vector-map` goes on in a copy if it finds that it has been further already.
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
         (let ((end count) (newest #f) (filled 0))
           (let loop ((index 0) (results (make-vector end)))
             (if (>= index end)
                 results
                 (let* ((result call)
                        (results (if (and (eq? filled index) (or (not newest) (eq? newest results)))
                                     results
                                     (begin (set! newest (vector-copy results)) newest))))
                   (set! filled (+ index 1))
                   (vector-set! results index result)
                   (loop (+ index 1) results))))))))

    (define-syntax into-string
      (syntax-rules ()
        ((_ count (index) call)
         (let ((end count))
           (do ((index 0 (+ index 1)) (results '() (cons call results)))
               ((>= index end) (reversed->string results end)))))))

    (define (reversed->string items count)
      (do ((result (make-string count)) (items items (cdr items)) (index (- count 1) (- index 1)))
          ((null? items) result)
        (expect 'string-map char? "the procedure to return a character" (car items))
        (string-set! result index (car items))))

    (define vector-map (traversal 'vector-map into-vector vector-size vector-ref))

    (define vector-for-each (traversal 'vector-for-each for-effect vector-size vector-ref))

    (define string-map (traversal 'string-map into-string string-size string-ref))

    (define string-for-each (traversal 'string-for-each for-effect string-size string-ref))))
