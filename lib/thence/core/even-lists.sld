;;; Traversing lists together as R6RS does: it is an error if one ends before the others.
(define-library (thence core even-lists)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (thence core lists))
  (export traversal uneven)
  (begin
    (define (uneven who) (%fail who "the sequences differ in length"))

    (define (all-null? lists)
      (or (null? lists) (and (null? (car lists)) (all-null? (cdr lists)))))

    (define (more? who lists)
      (or (all-pairs? who lists) (if (all-null? lists) #f (uneven who))))

    ;; A procedure of `f`, the `fixed` arguments and one or more lists. While they have elements it
    ;; evaluates `step`, and then `done`. In `step`, (call (before …) (after …)) applies `f` to the elements
    ;; between those extras, (next value …) goes on with new values for the variables, and (last?) says
    ;; whether nothing follows.
    (define-syntax traversal
      (syntax-rules ::: ()
        ((_ who (fixed :::) ((variable start) :::) (call next last?) step done)
         (case-lambda
           ((f fixed ::: items)
            (expect-procedure who f)
            (let loop ((items items) (variable start) :::)
              (let-syntax ((call (syntax-rules () ((_ (before ...) after) (f before ... (car items) . after))))
                           (next (syntax-rules () ((_ . news) (loop (cdr items) . news))))
                           (last? (syntax-rules () ((_) (null? (cdr items))))))
                (list-case who items step done))))
           ((f fixed ::: as bs)
            (expect-procedure who f)
            (let loop ((as as) (bs bs) (variable start) :::)
              (let-syntax ((call (syntax-rules () ((_ (before ...) after) (f before ... (car as) (car bs) . after))))
                           (next (syntax-rules () ((_ . news) (loop (cdr as) (cdr bs) . news))))
                           (last? (syntax-rules () ((_) (and (null? (cdr as)) (null? (cdr bs)))))))
                (if (and (pair? as) (pair? bs))
                    step
                    (begin (unless (and (null? as) (null? bs)) (more? who (list as bs))) done)))))
           ((f fixed ::: as bs . more)
            (expect-procedure who f)
            (let loop ((lists (cons as (cons bs more))) (variable start) :::)
              (let-syntax ((call (syntax-rules ()
                                   ((_ (before ...) after) (apply f before ... (append (cars lists) (list . after))))))
                           (next (syntax-rules () ((_ . news) (loop (cdrs lists) . news))))
                           (last? (syntax-rules () ((_) (all-null? (cdrs lists))))))
                (if (more? who lists) step done))))))))))
