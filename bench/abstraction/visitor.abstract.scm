;; A visitor, as a record of procedures, over a tree of records.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 3000 given)))

(define (opaque n) (string->number (number->string n)))
(define-record-type num (make-num v) num? (v num-v))
(define-record-type add (make-add l r) add? (l add-l) (r add-r))
(define-record-type neg (make-neg e) neg? (e neg-e))
(define (build d) (cond ((= d 0) (make-num (opaque 3))) ((= 0 (remainder d 5)) (make-neg (build (- d 1)))) (else (make-add (build (- d 1)) (build (- d 1))))))
(define tree (build 16))
(define-record-type visitor (make-visitor on-num on-add on-neg) visitor? (on-num on-num) (on-add on-add) (on-neg on-neg))
(define (visit v e)
  (cond ((num? e) ((on-num v) (num-v e)))
        ((add? e) ((on-add v) (visit v (add-l e)) (visit v (add-r e))))
        (else ((on-neg v) (visit v (neg-e e))))))
(define value (make-visitor (lambda (n) n) + -))
(define depth (make-visitor (lambda (n) 0) (lambda (a b) (+ 1 (max a b))) (lambda (a) (+ a 1))))
(define (step i) (+ (visit value tree) (visit depth tree)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
