;; What each batch of generated programs starts with.

;; The identity, though the optimizer cannot tell.
(define hide (car (reverse (list (lambda (value) value)))))

(define show (hide (lambda (value) (write value) (newline) value)))

;; Ends a loop that has no counter of its own, at once or after a few turns.
(define turns (hide (vector 0)))
(define done? (hide (lambda () (vector-set! turns 0 (- (vector-ref turns 0) 1)) (< (vector-ref turns 0) 0))))

;; With no inputs left this is 0 again, so that no program depends on the one before.
(define (set-turns! inputs) (vector-set! turns 0 (modulo (length inputs) 4)))

;; After a call is over, `drive-past-errors` returns a second time from the last `mark` that it passed.
(define marked #f)
(define (mark value) (call/cc (lambda (k) (set! marked (lambda () (k value))) value)))

;; One of the next two is `drive`. The inputs are data, which costs nothing to compile, so there can be many.
(define (drive-past-errors procedure inputs)
  (set-turns! inputs)
  (unless (null? inputs)
    (let ((returns (hide (vector 0))))
      (set! marked #f)
      (show (guard (raised (#t raised)) (outcome procedure inputs)))
      (when (and marked (< (vector-ref returns 0) 2))
        (vector-set! returns 0 (+ (vector-ref returns 0) 1))
        (marked)))
    (drive-past-errors procedure (cdr inputs))))

(define (drive-plainly procedure inputs)
  (set-turns! inputs)
  (unless (null? inputs)
    (show (outcome procedure inputs))
    (drive-plainly procedure (cdr inputs))))

(define (outcome procedure inputs)
  (let ((result (apply procedure (car inputs))))
    (if (procedure? result) (result (car (car inputs))) result)))
