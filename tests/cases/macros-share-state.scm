; Fault: a script's transformers and its run each see a value of their own for one variable.
(define table (make-hash-table))
(hash-table-set! table 'answer 42)
(define-macro (looked-up key) (hash-table-ref table key))
(write (looked-up answer))

(define width 1)
(set! width 3)
(define-macro (zeros) `(list ,@(make-list width 0)))
(write (zeros))

(define tests '())
(define-macro (define-test name) (set! tests (cons name tests)) `(define (,name) ',name))
(define-test first-test)
(define-test second-test)
(write (list tests (second-test)))
(newline)
