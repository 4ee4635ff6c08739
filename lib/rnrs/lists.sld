;;; List utilities. Lists that are traversed together must be of one length.
(define-library (rnrs lists)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (thence core lists)
          (thence core even-lists) (only (thence core list-folds) filter find partition)
          (only (thence core list-shapes) cons*))
  (export assoc assp assq assv cons* exists filter find fold-left fold-right for-all member memp memq memv
          partition remove remp remq remv)
  (begin
    (define fold-left
      (traversal 'fold-left (seed) ((result seed)) (call next last?) (next (call (result) ())) result))

    (define fold-right
      (traversal 'fold-right (seed) () (call next last?) (let ((result (next))) (call () (result))) seed))

    (define for-all
      (traversal 'for-all () () (call next last?) (if (last?) (call () ()) (and (call () ()) (next))) #t))

    (define exists
      (traversal 'exists () () (call next last?) (if (last?) (call () ()) (or (call () ()) (next))) #f))

    (define-syntax without
      (syntax-rules ()
        ((_ who (item items) unwanted?)
         (let loop ((rest items))
           (list-case who rest
             (let ((item (car rest))) (if unwanted? (loop (cdr rest)) (cons item (loop (cdr rest)))))
             '())))))

    (define (remp unwanted? items)
      (expect-procedure 'remp unwanted?)
      (without 'remp (item items) (unwanted? item)))

    (define (remove unwanted items) (without 'remove (item items) (equal? item unwanted)))
    (define (remv unwanted items) (without 'remv (item items) (eqv? item unwanted)))
    (define (remq unwanted items) (without 'remq (item items) (eq? item unwanted)))

    (define (memp wanted? items)
      (expect-procedure 'memp wanted?)
      (let loop ((rest items))
        (list-case 'memp rest (if (wanted? (car rest)) rest (loop (cdr rest))) #f)))

    (define (assp wanted? entries)
      (expect-procedure 'assp wanted?)
      (let loop ((rest entries))
        (cond ((and (pair? rest) (pair? (car rest)))
               (let ((entry (car rest))) (if (wanted? (car entry)) entry (loop (cdr rest)))))
              ((null? rest) #f)
              (else (%expected 'assp "a list of pairs" rest)))))))
