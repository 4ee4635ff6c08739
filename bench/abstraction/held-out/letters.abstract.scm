;; A text as a list of its characters, through a pipeline.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000 given)))

(define (opaque n) (string->number (number->string n)))
(define text (let ((s (make-string (opaque 1000) #\a))) (do ((i 0 (+ i 7))) ((>= i 1000) s) (string-set! s i #\space))))
(define (keep ok? l) (cond ((null? l) '()) ((ok? (car l)) (cons (car l) (keep ok? (cdr l)))) (else (keep ok? (cdr l)))))
(define (foldl f s l) (if (null? l) s (foldl f (f s (car l)) (cdr l))))
(define (code c) (- (char->integer c) 96))
(define (step i) (foldl (lambda (h x) (modulo (+ (* h 31) x) 1000003)) i (map code (keep (lambda (c) (not (char=? c #\space))) (string->list text)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
