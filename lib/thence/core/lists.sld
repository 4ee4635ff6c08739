;;; Traversing and searching lists.
;;;
;;; The common argument counts have small clauses with the loop inside, which the optimizer copies
;;; to a call and specialises on its procedure. Results are built without mutation, so a
;;; continuation may return into a traversal twice. A loop reports the tail that it could not use,
;;; since keeping the whole list for the message would keep it alive.
(define-library (thence core lists)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control))
  (export map for-each list-tail list-ref memq memv member assq assv assoc
          all-pairs? cars cdrs)
  (begin
    ;; Checks the ends of two lists, one of which is not a pair.
    (define (check-ends who as bs)
      (list-case who as #t #t)
      (list-case who bs #t #t)
      (if #f #f))

    (define (all-pairs? who lists)
      (let loop ((lists lists) (all? #t))
        (cond ((null? lists) all?)
              ((pair? (car lists)) (loop (cdr lists) all?))
              ((null? (car lists)) (loop (cdr lists) #f))
              (else (%expected who "a list" (car lists))))))

    (define (cars lists)
      (if (null? lists) '() (cons (caar lists) (cars (cdr lists)))))

    (define (cdrs lists)
      (if (null? lists) '() (cons (cdar lists) (cdrs (cdr lists)))))

    (define (map-many f lists)
      (if (all-pairs? 'map lists)
          (cons (apply f (cars lists)) (map-many f (cdrs lists)))
          '()))

    (define map
      (case-lambda
        ((f items)
         (let loop ((items items))
           (list-case 'map items (cons (f (car items)) (loop (cdr items))) '())))
        ((f as bs)
         (let loop ((as as) (bs bs))
           (if (and (pair? as) (pair? bs))
               (cons (f (car as) (car bs)) (loop (cdr as) (cdr bs)))
               (begin (check-ends 'map as bs) '()))))
        ((f as bs . more) (map-many f (cons as (cons bs more))))))

    (define (for-each-many f lists)
      (when (all-pairs? 'for-each lists)
        (apply f (cars lists))
        (for-each-many f (cdrs lists))))

    (define for-each
      (case-lambda
        ((f items)
         (let loop ((items items))
           (cond ((pair? items) (f (car items)) (loop (cdr items)))
                 ((not (null? items)) (%expected 'for-each "a list" items)))))
        ((f as bs)
         (let loop ((as as) (bs bs))
           (if (and (pair? as) (pair? bs))
               (begin (f (car as) (car bs)) (loop (cdr as) (cdr bs)))
               (check-ends 'for-each as bs))))
        ((f as bs . more) (for-each-many f (cons as (cons bs more))))))

    (define (list-tail items index)
      (expect-count 'list-tail index)
      (let loop ((items items) (left index))
        (cond ((eq? left 0) items)
              ((pair? items) (loop (cdr items) (- left 1)))
              (else (%fail 'list-tail "the list is too short for index" index)))))

    (define (list-ref items index)
      (expect-count 'list-ref index)
      (let loop ((items items) (left index))
        (cond ((not (pair? items)) (%fail 'list-ref "the list is too short for index" index))
              ((eq? left 0) (car items))
              (else (loop (cdr items) (- left 1))))))

    (define-syntax find-tail
      (syntax-rules ()
        ((_ who same? wanted items)
         (let loop ((rest items))
           (list-case who rest (if (same? wanted (car rest)) rest (loop (cdr rest))) #f)))))

    (define (memq wanted items)
      (find-tail 'memq eq? wanted items))

    (define (memv wanted items)
      (find-tail 'memv eqv? wanted items))

    ;; Only a key with contents needs more than `eq?`, and for that the runtime runs the loop.
    (define-syntax search
      (syntax-rules ()
        ((_ find who index-of part slowly key items)
         (if (%has-contents? key)
             (let ((index (index-of key items)))
               (if (%fixnum? index)
                   (do ((rest items (cdr rest)) (left index (- left 1))) ((<= left 0) (part rest)))
                   (and index (slowly key items))))
             (find who eq? key items)))))

    (define (member-slowly wanted items) (find-tail 'member equal? wanted items))

    (define member
      (case-lambda
        ((wanted items) (search find-tail 'member %member-index values member-slowly wanted items))
        ((wanted items same?) (find-tail 'member same? wanted items))))

    (define-syntax find-entry
      (syntax-rules ()
        ((_ who same? key entries)
         (let loop ((rest entries))
           (cond ((and (pair? rest) (pair? (car rest)))
                  (let ((entry (car rest)))
                    (if (same? key (car entry)) entry (loop (cdr rest)))))
                 ((null? rest) #f)
                 (else (%expected who "a list of pairs" rest)))))))

    (define (assq key entries)
      (find-entry 'assq eq? key entries))

    (define (assv key entries)
      (find-entry 'assv eqv? key entries))

    (define (assoc-slowly key entries) (find-entry 'assoc equal? key entries))

    (define assoc
      (case-lambda
        ((key entries) (search find-entry 'assoc %assoc-index car assoc-slowly key entries))
        ((key entries same?) (find-entry 'assoc same? key entries))))))
