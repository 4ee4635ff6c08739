;; What each batch of generated programs starts with.

(define (show value) (write value) (newline) value)

;; The identity, though the optimizer cannot tell.
(define hide (car (reverse (list (lambda (value) value)))))

;; Ends a loop that has no counter of its own.
(define turns 0)
(define (done?) (set! turns (+ turns 1)) (> turns patience))
(define patience 0)

;; After a call is over, `drive-past-errors` returns a second time from the last `mark` that it passed.
(define marked #f)
(define (mark value) (call/cc (lambda (k) (set! marked (lambda () (k value))) value)))

;; One of the next two is `drive`. The inputs are data, which costs nothing to compile, so there can be many.
(define (drive-past-errors procedure inputs)
  (for-each (lambda (arguments)
              (let ((returns (hide (vector 0))))
                (set! marked #f)
                (show (guard (raised (#t raised)) (outcome procedure arguments)))
                (vector-set! returns 0 (+ (vector-ref returns 0) 1))
                (if (and marked (< (vector-ref returns 0) 3)) (marked))))
            inputs))

(define (drive-plainly procedure inputs)
  (for-each (lambda (arguments) (show (outcome procedure arguments))) inputs))

(define (outcome procedure arguments)
  (set! turns 0)
  (set! patience (if (car arguments) 0 2))
  (let ((result (apply procedure arguments)))
    (if (procedure? result) (result (car arguments)) result)))
