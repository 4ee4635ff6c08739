; Fault: a record type outside any procedure is one constant, though a continuation returns to its definition.
(define made '())
(let ()
  (define again (call/cc values))
  (define-record-type point (make-point) point?)
  (set! made (cons (make-point) made))
  (if again (again #f) (write (map point? made))))
(newline)

(define-record-type account (make-account total %change owner) account? (total total) (%change change) (owner owner))
(write (list (make-account 1 2 3) (delay 4)))
(newline)
