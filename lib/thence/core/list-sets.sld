;;; The part of SRFI 1 that treats lists as sets.
;;;
;;; With a standard equivalence, a long list is searched through a hash table, so these take linear
;;; time. With any other they compare each pair of elements, in the order that the SRFI gives.
(define-library (thence core list-sets)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core lists)
          (thence core list-folds) (thence core list-shapes))
  (export delete-duplicates (rename delete-duplicates delete-duplicates!) lset<= lset= lset-adjoin
          lset-union lset-intersection lset-difference lset-xor lset-diff+intersection
          (rename lset-union lset-union!) (rename lset-intersection lset-intersection!)
          (rename lset-difference lset-difference!) (rename lset-xor lset-xor!)
          (rename lset-diff+intersection lset-diff+intersection!))
  (begin
    (define (check who same? lists)
      (expect-procedure who same?)
      (for-each (lambda (items) (expect-list who items)) lists))

    ;; A table of `items`, if it would pay for so many searches.
    (define (table-of who same? items searches)
      (let ((kind (and (> searches 16) (%table-kind same?))))
        (and kind
             (let ((table (%make-table kind)))
               (for-each (lambda (item) (%table-set! table item #t who)) items)
               table))))

    ;; A predicate for the elements of `sought`, which holds if (same? element item) for some item.
    (define (membership who same? items sought)
      (let ((table (table-of who same? items (length sought))))
        (lambda (element) (if table (%table-find table element who) (member element items same?)))))

    (define (flipped same?)
      (if (%table-kind same?) same? (lambda (a b) (same? b a))))

    (define (adjoin who same? items news)
      (let ((table (table-of who same? items (length news))))
        (fold (lambda (new items)
                (cond ((not table) (if (any (lambda (item) (same? item new)) items) items (cons new items)))
                      ((%table-find table new who) items)
                      (else (%table-set! table new #t who) (cons new items))))
              items
              news)))

    (define delete-duplicates
      (optional delete-duplicates (items) ((same? equal?))
        (check 'delete-duplicates same? (list items))
        (reverse (adjoin 'delete-duplicates same? '() items))))

    (define (lset-adjoin same? items . news)
      (check 'lset-adjoin same? (list items))
      (adjoin 'lset-adjoin same? items news))

    (define (subset? who same? as bs)
      (or (eq? as bs) (and (every (membership who same? bs as) as) #t)))

    (define (lset<= same? . lists)
      (check 'lset<= same? lists)
      (or (null? lists) (every (lambda (as bs) (subset? 'lset<= same? as bs)) lists (cdr lists))))

    (define (lset= same? . lists)
      (check 'lset= same? lists)
      (or (null? lists)
          (every (lambda (as bs) (and (subset? 'lset= same? as bs) (subset? 'lset= (flipped same?) bs as)))
                 lists
                 (cdr lists))))

    (define (lset-union same? . lists)
      (check 'lset-union same? lists)
      (let ((lists (remove null? lists)))
        (if (null? lists)
            '()
            (let ((others (remove (lambda (news) (eq? news (car lists))) (cdr lists))))
              (adjoin 'lset-union same? (car lists) (concatenate others))))))

    (define (lset-intersection same? items . lists)
      (check 'lset-intersection same? (cons items lists))
      (fold (lambda (others items) (filter (membership 'lset-intersection same? others items) items))
            items
            lists))

    (define (without who same? items others)
      (remove (membership who same? others items) items))

    (define (lset-difference same? items . lists)
      (check 'lset-difference same? (cons items lists))
      (if (null? lists) items (without 'lset-difference same? items (concatenate lists))))

    (define (lset-xor same? . lists)
      (check 'lset-xor same? lists)
      (reduce (lambda (bs as)
                (append (without 'lset-xor (flipped same?) bs as) (without 'lset-xor same? as bs)))
              '()
              lists))

    (define (lset-diff+intersection same? items . lists)
      (check 'lset-diff+intersection same? (cons items lists))
      (let ((member? (membership 'lset-diff+intersection same? (concatenate lists) items)))
        (partition (lambda (item) (not (member? item))) items)))))
