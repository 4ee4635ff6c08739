;; The twin of visitor.abstract.scm, written by hand.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 3000 given)))

(define (opaque n) (string->number (number->string n)))
(define-record-type num (make-num v) num? (v num-v))
(define-record-type add (make-add l r) add? (l add-l) (r add-r))
(define-record-type neg (make-neg e) neg? (e neg-e))
(define (build d) (cond ((= d 0) (make-num (opaque 3))) ((= 0 (remainder d 5)) (make-neg (build (- d 1)))) (else (make-add (build (- d 1)) (build (- d 1))))))
(define tree (build 16))
(define (value e) (cond ((num? e) (num-v e)) ((add? e) (+ (value (add-l e)) (value (add-r e)))) (else (- (value (neg-e e))))))
(define (depth e) (cond ((num? e) 0) ((add? e) (+ 1 (max (depth (add-l e)) (depth (add-r e))))) (else (+ (depth (neg-e e)) 1))))
(define (step i) (+ (value tree) (depth tree)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
