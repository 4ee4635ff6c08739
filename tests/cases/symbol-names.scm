;; Each `symbol->string` gives a new string of the right name: of any length, and among many symbols.
(import (scheme base) (scheme write))

(define (show x) (write x) (newline))

(define (numbered count make)
  (do ((i (- count 1) (- i 1)) (all '() (cons (make i) all))) ((< i 0) all)))

;; Every result is kept while the later ones are made.
(define (survive? names)
  (let* ((symbols (map string->symbol names))
         (twice (map (lambda (symbol) (cons (symbol->string symbol) (symbol->string symbol))) symbols))
         (again (map (lambda (symbol) (symbol->string symbol)) symbols)))
    (and (equal? names (map car twice)) (equal? names (map cdr twice)) (equal? names again))))

(show (survive? (numbered 40 (lambda (n) (substring "abcdefghijklmnopqrstuvwxyz0123456789ABCD" 0 n)))))
(show (survive? '("é" "λ" "naïve" "a\x0;b")))
(show (survive? (numbered 1100 number->string)))

(define symbols (vector 'name 0))

(do ((replacements '(#\g #\λ #\s) (cdr replacements))) ((null? replacements))
  (let ((changed (symbol->string (vector-ref symbols 0))))
    (string-set! changed 0 (car replacements))
    (show (list changed (symbol->string (vector-ref symbols 0))))))

(show (guard (e ((error-object? e) 'refused)) (symbol->string (vector-ref symbols 1))))
