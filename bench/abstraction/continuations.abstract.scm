;; Matching with success and failure continuations.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 300000 given)))

(define (opaque n) (string->number (number->string n)))
(define text (let ((s (make-string (opaque 100) #\a))) (string-set! s 60 #\b) (string-set! s 99 #\c) s))
(define (one ok?) (lambda (s i yes no) (if (and (< i (string-length s)) (ok? (string-ref s i))) (yes (+ i 1) no) (no))))
(define (lit c) (one (lambda (d) (char=? c d))))
(define (seq a b) (lambda (s i yes no) (a s i (lambda (j no) (b s j yes no)) no)))
(define (alt a b) (lambda (s i yes no) (a s i yes (lambda () (b s i yes no)))))
(define (many a) (lambda (s i yes no) (let loop ((i i)) (a s i (lambda (j _) (loop j)) (lambda () (yes i no))))))
(define pattern (seq (many (alt (lit #\a) (lit #\b))) (lit #\c)))
(define (step i) (pattern text (remainder i 7) (lambda (j no) j) (lambda () 0)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
