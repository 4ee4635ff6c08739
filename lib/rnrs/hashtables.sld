;;; The R6RS view of the hash tables that SRFIs 69 and 125 have too.
(define-library (rnrs hashtables)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core tables)
          (only (thence core hashes) string-hash string-ci-hash symbol-hash))
  (export equal-hash hashtable-clear! hashtable-contains? hashtable-copy hashtable-delete! hashtable-entries
          hashtable-equivalence-function hashtable-hash-function hashtable-keys hashtable-mutable?
          hashtable-ref hashtable-set! hashtable-size hashtable-update! (rename hash-table? hashtable?)
          make-eq-hashtable make-eqv-hashtable make-hashtable string-ci-hash string-hash symbol-hash)
  (begin
    (define-syntax by-identity
      (syntax-rules ()
        ((_ who same?)
         (optional who () ((capacity 0))
           (expect-count 'who capacity)
           (table-of (%make-table (%table-kind same?)) #f same? #f #f #t)))))

    (define make-eq-hashtable (by-identity make-eq-hashtable eq?))
    (define make-eqv-hashtable (by-identity make-eqv-hashtable eqv?))

    (define make-hashtable
      (optional make-hashtable (hash same?) ((capacity 0))
        (expect-procedure 'make-hashtable hash same?)
        (expect-count 'make-hashtable capacity)
        (let ((kind (%table-kind same?)))
          (table-of (%make-table kind) (and (not kind) hash) same? hash #f #t))))

    (define (equal-hash value) (%hash value))

    (define-syntax expect-mutable
      (syntax-rules ()
        ((_ who table)
         (unless (and (hash-table? table) (is-mutable? table)) (%expected who "a mutable hash table" table)))))

    (define (hashtable-size table)
      (expect-table 'hashtable-size table)
      (hash-table-size table))

    (define (hashtable-ref table key default)
      (let ((place (locate 'hashtable-ref table key)))
        (if place (value-at table place) default)))

    (define (hashtable-contains? table key) (and (locate 'hashtable-contains? table key) #t))

    (define (hashtable-set! table key value)
      (expect-mutable 'hashtable-set! table)
      (put! 'hashtable-set! table key value))

    (define (hashtable-delete! table key)
      (expect-mutable 'hashtable-delete! table)
      (let ((place (locate 'hashtable-delete! table key)))
        (when place (remove-at! table place))))

    (define (hashtable-update! table key change default)
      (expect-mutable 'hashtable-update! table)
      (update! 'hashtable-update! table key change begin default))

    (define hashtable-copy
      (optional hashtable-copy (table) ((mutable? #f))
        (expect-table 'hashtable-copy table)
        (let ((copy (hash-table-copy table)))
          (set-mutable! copy (and mutable? #t))
          copy)))

    (define hashtable-clear!
      (optional hashtable-clear! (table) ((capacity 0))
        (expect-mutable 'hashtable-clear! table)
        (expect-count 'hashtable-clear! capacity)
        (clear! table)))

    (define (hashtable-keys table)
      (expect-table 'hashtable-keys table)
      (list->vector (hash-table-keys table)))

    (define (hashtable-entries table)
      (walk 'hashtable-entries table (key value) next ((keys '()) (all '()))
        (next (cons key keys) (cons value all))
        (values (list->vector (reverse keys)) (list->vector (reverse all)))))

    (define (hashtable-equivalence-function table)
      (expect-table 'hashtable-equivalence-function table)
      (hash-table-equivalence-function table))

    (define (hashtable-hash-function table)
      (expect-table 'hashtable-hash-function table)
      (let ((same? (hash-table-equivalence-function table)))
        (or (given-hash table) (and (not (eq? same? eq?)) (not (eq? same? eqv?)) (hash-table-hash-function table)))))

    (define (hashtable-mutable? table)
      (expect-table 'hashtable-mutable? table)
      (is-mutable? table))))
