;; An early exit from `for-each` is a jump.
;; rules: control
;; prints: -2
(define (first-negative items)
  (call/cc (lambda (return) (for-each (lambda (x) (if (< x 0) (return x))) items) #f)))
(display (first-negative (read (open-input-string "(1 -2 3)"))))
