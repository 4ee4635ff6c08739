;; Optional and keyword arguments, as rest lists and property lists.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000000 given)))

(define (opaque n) (string->number (number->string n)))
(define (option key options default)
  (cond ((null? options) default) ((eq? (car options) key) (cadr options)) (else (option key (cddr options) default))))
(define (clamp x . options)
  (let ((low (option 'low options 0)) (high (option 'high options 255))) (max low (min high x))))
(define defaults '((gain . 3) (offset . 7)))
(define (setting name) (cdr (assq name defaults)))
(define (amplify x . gain) (+ (* x (if (pair? gain) (car gain) (setting 'gain))) (setting 'offset)))
(define (step i) (+ (clamp (amplify i) 'high 1000000 'low 10) (clamp (amplify i 2))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
