(import (scheme base) (scheme comparator) (scheme sort) (srfi 1) (srfi 64) (support))
(define-record-type box (box value) box? (value unbox))
(define default (make-default-comparator))
(define numbers (make-comparator real? = < number-hash))
(define lists (make-list-comparator numbers list? null? car cdr))
(define vectors (make-vector-comparator numbers vector? vector-length vector-ref))
(comparator-register-default!
 (make-comparator box? #t (lambda (a b) (< (unbox a) (unbox b))) (lambda (it) (number-hash (unbox it)))))

(test-begin "comparators")
(examples
 (list-sort (comparator-ordering-predicate default) '(#(1) 2 b "b" #\a #t (1 2) () (1) #f a 1.5 #u8(0) "a"))
 => (() (1) (1 2) #f #t #\a "a" "b" a b 1.5 2 #(1) #u8(0))
 (list (=? default '(1 #(2)) '(1. #(2.))) (<? default 1+i 1+2i 2) (<? default #(9) #(1 1))
       (>=? numbers 2 2 1) (>? numbers 2 2))
 => (#t #t #t #t #f)
 (list (=? default (box 1) (box 1.)) (<? default (box 1) (box 2)) (=? default (box 1) 1)) => (#t #t #f)
 (= (default-hash (list 1 (box 2) 1e20)) (default-hash (list 1. (box 2.) (expt 10 20)))) => #t
 (< -1 (default-hash (circular-list 1 2)) (hash-bound)) => #t
 (list (<? lists '(1 2) '(2)) (<? vectors #(1 2) #(2)) (comparator-test-type lists '(a))
       (comparator-test-type vectors #(1)))
 => (#t #f #f #t)
 (let ((pairs (make-pair-comparator numbers lists)))
   (list (<? pairs '(1 2) '(1 3)) (= (comparator-hash pairs '(1 2)) (comparator-hash pairs '(1. 2.)))))
 => (#t #t)
 (list (comparator-if<=> 1 2 'less 'same 'more) (comparator-if<=> numbers 2 2. 'less 'same 'more)) =>
 (less same)
 (let ((bare (make-comparator #t eq? #f #f))) (list (comparator-ordered? bare) (comparator-hashable? bare)))
 => (#f #f))
;; Each standard order puts exactly one of two different objects first.
(define samples
  (list 1 1. 0. -0. 0 +nan.0 1+i 1.+1.i (list 1) (list 1) (list 1.) (string #\a) (string #\a) (box 1) (box 1) car))
(for-each (lambda (it)
            (test-assert
             (every (lambda (a) (every (lambda (b) (= 1 (count values (list (<? it a b) (=? it a b) (<? it b a))))) samples))
                    samples)))
          (list default (make-eqv-comparator) (make-equal-comparator)))
(blames (<? (make-equal-comparator) (cons (circular-list 1) 1) (cons (circular-list 1) 2))
        (<? (make-comparator #t eq? #f #f) 1 2) (=? 1 2 3) (comparator-check-type numbers 'a) (char-hash 1))
(test-end)
