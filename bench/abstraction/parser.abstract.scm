;; Parser combinators with success and failure continuations.
;; small: 1
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000 given)))

(define (opaque n) (string->number (number->string n)))
(define (satisfy ok?)
  (lambda (s i yes no) (if (and (< i (string-length s)) (ok? (string-ref s i))) (yes (string-ref s i) (+ i 1)) (no))))
(define (char c) (satisfy (lambda (x) (char=? x c))))
(define (fmap f p) (lambda (s i yes no) (p s i (lambda (v j) (yes (f v) j)) no)))
(define (either p q) (lambda (s i yes no) (p s i yes (lambda () (q s i yes no)))))
(define (both f p q) (lambda (s i yes no) (p s i (lambda (a j) (q s j (lambda (b k) (yes (f a b) k)) no)) no)))
(define (fold-many f start p)
  (lambda (s i yes no) (let loop ((acc start) (i i)) (p s i (lambda (v j) (loop (f acc v) j)) (lambda () (yes acc i))))))
(define digit (fmap (lambda (c) (- (char->integer c) 48)) (satisfy (lambda (c) (char<=? #\0 c #\9)))))
(define number (fold-many (lambda (n d) (+ (* n 10) d)) 0 digit))
(define field (both (lambda (n _) n) number (either (char #\,) (char #\;))))
(define sum (fold-many + 0 field))
(define text (do ((i 0 (+ i 1)) (t "" (string-append t (number->string (* i 7919)) (if (odd? i) "," ";")))) ((= i (opaque 500)) t)))
(write (do ((i 0 (+ i 1)) (t 0 (+ t (sum text 0 (lambda (v i) v) (lambda () 0))))) ((= i size) t)))
(newline)
