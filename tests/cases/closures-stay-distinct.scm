; Closures that would behave differently are not eq?, even if no call in the program shows the difference.
(define (make-selfish n)
  (define (me ask) (if ask me n))
  me)
(define made (map make-selfish (read (open-input-string "(1 2)"))))
(let ((a (car made)) (b (cadr made)))
  (write (list (eq? a (a #t)) (eq? a (b #t)) (eqv? a b) (equal? a b)))
  (newline))
