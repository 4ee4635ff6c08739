;;; The part of SRFI 1 that calls a procedure on each element: folding, filtering and searching.
;;;
;;; As in (thence core lists), the clause for one list is small and has its loop inside, so the
;;; optimizer can copy it to a call and specialise it on the procedure.
(define-library (thence core list-folds)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control)
          (thence core lists))
  (export fold fold-right pair-fold pair-fold-right reduce reduce-right unfold unfold-right count
          append-map (rename append-map append-map!) filter-map map! (rename map map-in-order)
          pair-for-each filter remove partition filter! remove! (rename partition partition!) delete
          delete! alist-delete (rename alist-delete alist-delete!) find find-tail any every list-index
          take-while drop-while (rename take-while take-while!) span break (rename span span!)
          (rename break break!))
  (begin
    ;; A procedure of `f`, the `fixed` arguments and one or more lists. While each list has an
    ;; element it evaluates `step`, and else `done`. In `step`, (call extra …) applies `f` to the
    ;; elements and the extras, and (next value …) goes on with new values for the variables.
    (define-syntax traversal
      (syntax-rules ()
        ((_ who (fixed ...) ((variable start) ...) (call next) step done)
         (case-lambda
           ((f fixed ... items)
            (expect-procedure who f)
            (let loop ((items items) (variable start) ...)
              (let-syntax ((call (syntax-rules () ((_ . extras) (f (car items) . extras))))
                           (next (syntax-rules () ((_ . news) (loop (cdr items) . news)))))
                (list-case who items step done))))
           ((f fixed ... as bs)
            (expect-procedure who f)
            (let loop ((as as) (bs bs) (variable start) ...)
              (let-syntax ((call (syntax-rules () ((_ . extras) (f (car as) (car bs) . extras))))
                           (next (syntax-rules () ((_ . news) (loop (cdr as) (cdr bs) . news)))))
                (if (and (pair? as) (pair? bs)) step (begin (all-pairs? who (list as bs)) done)))))
           ((f fixed ... as bs . more)
            (expect-procedure who f)
            (let loop ((lists (cons as (cons bs more))) (variable start) ...)
              (let-syntax ((call (syntax-rules ()
                                   ((_ . extras) (apply f (append (cars lists) (list . extras))))))
                           (next (syntax-rules () ((_ . news) (loop (cdrs lists) . news)))))
                (if (all-pairs? who lists) step done))))))))

    (define fold
      (traversal 'fold (seed) ((result seed)) (call next) (next (call result)) result))

    (define fold-right
      (traversal 'fold-right (seed) () (call next) (let ((result (next))) (call result)) seed))

    (define count
      (traversal 'count () ((total 0)) (call next) (next (if (call) (+ total 1) total)) total))

    (define list-index
      (traversal 'list-index () ((index 0)) (call next) (if (call) index (next (+ index 1))) #f))

    (define filter-map
      (traversal 'filter-map () () (call next)
        (let ((result (call))) (if result (cons result (next)) (next)))
        '()))

    ;; The last result is not copied, and may be any value.
    (define append-map
      (traversal 'append-map () ((previous '())) (call next)
        (let ((result (call))) (if (null? previous) (next result) (prepend previous (next result))))
        previous))

    (define (prepend front back)
      (list-case 'append-map front (cons (car front) (prepend (cdr front) back)) back))

    ;; `any` and `every`, whose last call is a tail call.
    (define-syntax quantifier
      (syntax-rules ()
        ((_ who connect none)
         (case-lambda
           ((f items)
            (expect-procedure who f)
            (list-case who items
              (let loop ((items items))
                (let ((rest (cdr items)))
                  (if (null? rest)
                      (f (car items))
                      (connect (f (car items)) (if (pair? rest) (loop rest) (%expected who "a list" rest))))))
              none))
           ((f as bs)
            (expect-procedure who f)
            (if (and (pair? as) (pair? bs))
                (let loop ((as as) (bs bs))
                  (if (and (pair? (cdr as)) (pair? (cdr bs)))
                      (connect (f (car as) (car bs)) (loop (cdr as) (cdr bs)))
                      (f (car as) (car bs))))
                (begin (all-pairs? who (list as bs)) none)))
           ((f as bs . more)
            (expect-procedure who f)
            (let ((lists (cons as (cons bs more))))
              (if (all-pairs? who lists)
                  (let loop ((lists lists))
                    (let ((rests (cdrs lists)))
                      (if (all-pairs? who rests)
                          (connect (apply f (cars lists)) (loop rests))
                          (apply f (cars lists)))))
                  none)))))))

    (define any (quantifier 'any or #f))

    (define every (quantifier 'every and #t))

    ;; The cdrs are taken before the call, which may change them.
    (define pair-fold
      (case-lambda
        ((f seed items)
         (expect-procedure 'pair-fold f)
         (let loop ((items items) (result seed))
           (list-case 'pair-fold items (loop (cdr items) (f items result)) result)))
        ((f seed items . more)
         (expect-procedure 'pair-fold f)
         (let loop ((lists (cons items more)) (result seed))
           (if (all-pairs? 'pair-fold lists)
               (loop (cdrs lists) (apply f (append lists (list result))))
               result)))))

    (define (pair-fold-right f seed items . more)
      (expect-procedure 'pair-fold-right f)
      (let loop ((lists (cons items more)))
        (if (all-pairs? 'pair-fold-right lists)
            (apply f (append lists (list (loop (cdrs lists)))))
            seed)))

    (define (pair-for-each f items . more)
      (expect-procedure 'pair-for-each f)
      (let loop ((lists (cons items more)))
        (when (all-pairs? 'pair-for-each lists)
          (let ((rests (cdrs lists))) (apply f lists) (loop rests)))))

    (define (reduce f identity items)
      (expect-procedure 'reduce f)
      (let loop ((rest items) (result identity) (first? #t))
        (list-case 'reduce rest (loop (cdr rest) (if first? (car rest) (f (car rest) result)) #f) result)))

    (define (reduce-right f identity items)
      (expect-procedure 'reduce-right f)
      (list-case 'reduce-right items
        (let loop ((item (car items)) (rest (cdr items)))
          (list-case 'reduce-right rest (f item (loop (car rest) (cdr rest))) item))
        identity))

    (define unfold
      (optional unfold (stop? f successor seed) ((tail (lambda (seed) '())))
        (expect-procedure 'unfold stop? f successor tail)
        (let loop ((seed seed))
          (if (stop? seed) (tail seed) (cons (f seed) (loop (successor seed)))))))

    (define unfold-right
      (optional unfold-right (stop? f successor seed) ((tail '()))
        (expect-procedure 'unfold-right stop? f successor)
        (let loop ((items tail) (seed seed))
          (if (stop? seed) items (loop (cons (f seed) items) (successor seed))))))

    (define (map! f items . more)
      (expect-procedure 'map! f)
      (let loop ((rest items) (more more))
        (cond ((not (and (list-case 'map! rest #t #f) (all-pairs? 'map! more))) items)
              (else (set-car! rest (if (null? more) (f (car rest)) (apply f (car rest) (cars more))))
                    (loop (cdr rest) (cdrs more))))))

    (define-syntax keep
      (syntax-rules ()
        ((_ who (item items) test)
         (let loop ((rest items))
           (list-case who rest
             (let ((item (car rest))) (if test (cons item (loop (cdr rest))) (loop (cdr rest))))
             '())))))

    (define-syntax keep!
      (syntax-rules ()
        ((_ who (item items) test)
         (let ((head (cons #f items)))
           (let loop ((kept head) (rest items))
             (list-case who rest
               (let ((item (car rest)) (after (cdr rest)))
                 (if test (loop rest after) (begin (set-cdr! kept after) (loop kept after))))
               (cdr head)))))))

    (define (filter wanted? items)
      (expect-procedure 'filter wanted?)
      (keep 'filter (item items) (wanted? item)))

    (define (filter! wanted? items)
      (expect-procedure 'filter! wanted?)
      (keep! 'filter! (item items) (wanted? item)))

    (define (remove unwanted? items)
      (expect-procedure 'remove unwanted?)
      (keep 'remove (item items) (not (unwanted? item))))

    (define (remove! unwanted? items)
      (expect-procedure 'remove! unwanted?)
      (keep! 'remove! (item items) (not (unwanted? item))))

    (define delete
      (optional delete (unwanted items) ((same? equal?))
        (expect-procedure 'delete same?)
        (keep 'delete (item items) (not (same? unwanted item)))))

    (define delete!
      (optional delete! (unwanted items) ((same? equal?))
        (expect-procedure 'delete! same?)
        (keep! 'delete! (item items) (not (same? unwanted item)))))

    (define alist-delete
      (optional alist-delete (key entries) ((same? equal?))
        (expect-procedure 'alist-delete same?)
        (keep 'alist-delete (entry entries)
              (begin (expect 'alist-delete pair? "a pair" entry) (not (same? key (car entry)))))))

    (define (partition wanted? items)
      (expect-procedure 'partition wanted?)
      (let loop ((items items) (in '()) (out '()))
        (list-case 'partition items
          (let ((item (car items)))
            (if (wanted? item) (loop (cdr items) (cons item in) out) (loop (cdr items) in (cons item out))))
          (values (reverse in) (reverse out)))))

    (define (find wanted? items)
      (expect-procedure 'find wanted?)
      (let loop ((items items))
        (list-case 'find items (let ((item (car items))) (if (wanted? item) item (loop (cdr items)))) #f)))

    (define (find-tail wanted? items)
      (expect-procedure 'find-tail wanted?)
      (let loop ((items items))
        (list-case 'find-tail items (if (wanted? (car items)) items (loop (cdr items))) #f)))

    (define (take-while wanted? items)
      (expect-procedure 'take-while wanted?)
      (let loop ((items items))
        (list-case 'take-while items
          (let ((item (car items))) (if (wanted? item) (cons item (loop (cdr items))) '()))
          '())))

    (define (drop-while unwanted? items)
      (expect-procedure 'drop-while unwanted?)
      (let loop ((items items))
        (list-case 'drop-while items (if (unwanted? (car items)) (loop (cdr items)) items) '())))

    (define-syntax split-while
      (syntax-rules ()
        ((_ who (item items) test)
         (let loop ((rest items) (taken '()))
           (if (list-case who rest (let ((item (car rest))) test) #f)
               (loop (cdr rest) (cons (car rest) taken))
               (values (reverse taken) rest))))))

    (define (span wanted? items)
      (expect-procedure 'span wanted?)
      (split-while 'span (item items) (wanted? item)))

    (define (break stop? items)
      (expect-procedure 'break stop?)
      (split-while 'break (item items) (not (stop? item))))))
