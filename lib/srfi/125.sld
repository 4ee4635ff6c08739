;;; Intermediate hash tables. They are the tables of SRFI 69, and all are mutable.
(define-library (srfi 125)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core comparators)
          (thence core control) (except (thence core tables) make-hash-table alist->hash-table))
  (reexport (except (srfi 69) make-hash-table alist->hash-table hash-table-merge!))
  (export make-hash-table alist->hash-table
          hash-table hash-table-unfold hash-table-contains? hash-table-empty? hash-table=?
          hash-table-mutable? hash-table-intern! hash-table-pop! hash-table-clear! hash-table-entries
          hash-table-find hash-table-count hash-table-map hash-table-for-each hash-table-map!
          hash-table-map->list hash-table-prune! hash-table-empty-copy hash-table-union!
          (rename hash-table-union! hash-table-merge!) hash-table-intersection! hash-table-difference!
          hash-table-xor!)
  (begin
    ;; Unlike those of SRFI 69, these refuse an equivalence that they cannot hash for.
    (define (make-hash-table . arguments) (new-table 'make-hash-table #f arguments))

    (define (alist->hash-table pairs . arguments) (filled (new-table 'alist->hash-table #f arguments) pairs))

    (define (hash-table comparator . items)
      (when (odd? (length items)) (%expected 'hash-table "a value for each key" items))
      (let ((table (new-table 'hash-table #f (list comparator))))
        (apply hash-table-set! table items)
        table))

    (define (hash-table-unfold stop? f successor seed . arguments)
      (expect-procedure 'hash-table-unfold stop? f successor)
      (do ((table (new-table 'hash-table-unfold #f arguments)) (seed seed (successor seed)))
          ((stop? seed) table)
        (let-values (((key value) (f seed))) (put! 'hash-table-unfold table key value))))

    (define (hash-table-empty? table)
      (expect-table 'hash-table-empty? table)
      (eq? (hash-table-size table) 0))

    (define (hash-table=? comparator table other)
      (expect-comparator 'hash-table=? comparator)
      (expect-table 'hash-table=? table other)
      (and (= (hash-table-size table) (hash-table-size other))
           (walk 'hash-table=? table (key value) next ()
             (let ((position (locate 'hash-table=? other key)))
               (and position ((equality-of comparator) value (value-at other position)) (next)))
             #t)))

    (define (hash-table-mutable? table)
      (expect-table 'hash-table-mutable? table)
      #t)

    (define (hash-table-intern! table key failure)
      (expect-procedure 'hash-table-intern! failure)
      (let ((position (locate 'hash-table-intern! table key)))
        (if position
            (value-at table position)
            (let ((value (failure))) (put! 'hash-table-intern! table key value) value))))

    (define (hash-table-pop! table)
      (expect-table 'hash-table-pop! table)
      (let ((entry (or (pop! table) (%fail 'hash-table-pop! "the table is empty"))))
        (values (car entry) (cdr entry))))

    (define (hash-table-clear! table)
      (expect-table 'hash-table-clear! table)
      (clear! table))

    (define (hash-table-empty-copy table)
      (expect-table 'hash-table-empty-copy table)
      (emptied table))

    (define (hash-table-entries table)
      (expect-table 'hash-table-entries table)
      (values (hash-table-keys table) (hash-table-values table)))

    (define (hash-table-find f table failure)
      (expect-procedure 'hash-table-find f failure)
      (walk 'hash-table-find table (key value) next () (or (f key value) (next)) (failure)))

    (define (hash-table-count wanted? table)
      (expect-procedure 'hash-table-count wanted?)
      (walk 'hash-table-count table (key value) next ((total 0))
        (next (if (wanted? key value) (+ total 1) total))
        total))

    (define (map-into result f table)
      (expect-procedure 'hash-table-map f)
      (walk 'hash-table-map table (key value) next ()
        (let ((new (f value))) (put! 'hash-table-map result key new) (next))
        result))

    ;; Revisions of the SRFI differ on whether there is a comparator.
    (define hash-table-map
      (case-lambda
        ((f table) (expect-table 'hash-table-map table) (map-into (emptied table) f table))
        ((f comparator table) (map-into (new-table 'hash-table-map #f (list comparator)) f table))))

    (define (hash-table-map! f table)
      (expect-procedure 'hash-table-map! f)
      (walk 'hash-table-map! table (key value) next ()
        (let ((new (f key value))) (put! 'hash-table-map! table key new) (next))
        (if #f #f)))

    (define (hash-table-map->list f table)
      (expect-procedure 'hash-table-map->list f)
      (walk 'hash-table-map->list table (key value) next ((all '()))
        (next (cons (f key value) all))
        (reverse all)))

    (define (hash-table-prune! unwanted? table)
      (expect-procedure 'hash-table-prune! unwanted?)
      (walk 'hash-table-prune! table (key value) next ()
        (begin (when (unwanted? key value) (hash-table-delete! table key)) (next))
        (if #f #f)))

    ;; Changes `table` for each entry of `source`, by whether `sought` has its key.
    (define-syntax combine!
      (syntax-rules ()
        ((_ who table source sought (key value) if-present if-absent)
         (begin (expect-table who table source sought)
                (walk who source (key value) next ()
                  (begin (if (locate who sought key) if-present if-absent) (next))
                  table)))))

    (define (hash-table-union! table other)
      (combine! 'hash-table-union! table other table (key value)
        #f
        (put! 'hash-table-union! table key value)))

    (define (hash-table-intersection! table other)
      (combine! 'hash-table-intersection! table table other (key value) #f (hash-table-delete! table key)))

    (define (hash-table-difference! table other)
      (expect-table 'hash-table-difference! table other)
      (let* ((fewer? (< (hash-table-size other) (hash-table-size table)))
             (source (if fewer? other table))
             (sought (if fewer? table other)))
        (combine! 'hash-table-difference! table source sought (key value) (hash-table-delete! table key) #f)))

    (define (hash-table-xor! table other)
      (combine! 'hash-table-xor! table other table (key value)
        (hash-table-delete! table key)
        (put! 'hash-table-xor! table key value)))))
