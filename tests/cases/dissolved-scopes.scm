;; A scope that the optimizer does not set up is there all the same when an operation fails.
(import (scheme base) (scheme write))
(define (show value) (write value) (newline))
(define p (make-parameter 'outside))
(define depth 0)
(define (part x) (if (eq? x 'stop) (raise x) (quotient 12 x)))
(define (attempt x)
  (guard (e ((symbol? e) (list e (p) depth)))
    (parameterize ((p 'inside))
      (dynamic-wind (lambda () (set! depth (+ depth 1)))
                    (lambda () (list (part x) (p) depth))
                    (lambda () (set! depth (- depth 1)))))))
(define (watched x)
  (call/cc (lambda (k) (with-exception-handler (lambda (e) (k (list 'failed (p) depth))) (lambda () (attempt x))))))
(for-each (lambda (x) (show (watched x))) (list 4 4.0 'stop 0 "text"))

(define (checked x) (guard (e ((error-object? e) (error-object-irritants e))) (if (odd? x) (error "odd" x) x)))
(show (map checked '(1 2 a)))

;; A full stack is caught.
(define (endless n) (+ 1 (endless n)))
(define (survive n) (guard (e (#t 'caught)) (endless n)))
(show (map survive '(1)))
