;;; Hash tables: the one implementation behind SRFIs 69 and 125, and what the two have in common.
;;;
;;; A table's store is a vector that the runtime manages. It starts with the entries, which are a
;;; vector of keys, values and links in the order of insertion, then how many of those are filled
;;; and how many are not deleted. Under a standard equivalence the runtime finds a key in one call.
;;; Under any other it only offers the entries that have the key's hash code.
;;;
;;; A weak table always takes the second way. Where its keys would be it has entries that the collector
;;; may break at any time, so a look-up gives a `held` record and not a bare position.
(define-library (thence core tables)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core comparators)
          (thence core hashes) (thence core lists) (only (srfi 128) default-hash))
  (export make-hash-table hash-table? alist->hash-table hash-table-equivalence-function
          hash-table-hash-function hash-table-ref hash-table-ref/default hash-table-set!
          hash-table-delete! hash-table-contains? hash-table-exists? hash-table-update!
          hash-table-update!/default hash-table-size hash-table-keys hash-table-values hash-table-walk
          hash-table-fold hash-table->alist hash-table-copy hash string-hash string-ci-hash
          hash-by-identity hash-table-for-each
          expect-table new-table filled emptied clear! locate value-at put! remove-at! pop! walk
          table-of given-hash is-mutable? set-mutable! update!)
  (begin
    ;; The hasher takes one argument, or is #f if the runtime hashes. The weakness is #f, or the sum of 1 if
    ;; keys are weak and 2 if values are. Only R6RS has tables that are not mutable.
    (define-record-type hash-table (table-of %store %hasher %same? %hash %weakness %mutable?) hash-table?
      (%store store set-store!)
      (%hasher hasher)
      (%same? equivalence)
      (%hash given-hash)
      (%weakness weakness)
      (%mutable? is-mutable? set-mutable!))

    (define-record-type held (hold position key value) #f
      (position held-position)
      (key held-key)
      (value held-value))

    (define-syntax expect-table
      (syntax-rules () ((_ who value ...) (expect who hash-table? "a hash table" value ...))))

    (define-syntax entries (syntax-rules () ((_ table) (vector-ref (store table) 0))))

    (define-syntax value-at
      (syntax-rules ()
        ((_ table place) (if (%fixnum? place) (vector-ref (entries table) (+ place 1)) (held-value place)))))

    (define (end-of table) (* 3 (vector-ref (store table) 1)))

    ;; Unless `guess?`, an equivalence that is not known here must come with a hash function.
    (define (new-table who guess? arguments)
      (let* ((first (if (pair? arguments) (car arguments) equal?))
             (same? (if (comparator? first) (equality-of first) first))
             (given (cond ((comparator? first) (hash-of first))
                          ((and (pair? arguments) (pair? (cdr arguments)) (procedure? (cadr arguments)))
                           (cadr arguments))
                          (else #f)))
             (weakness (and (pair? arguments) (pair? (cdr arguments)) (weakness-in arguments))))
        (expect who procedure? "an equivalence or a comparator" same?)
        (let ((kind (%table-kind same?)))
          (unless (or kind given (standard-hash same?) (and guess? (not (comparator? first))))
            (%expected who (if (comparator? first)
                               "a comparator with a hash function"
                               "a hash function after this equivalence")
                       first))
          (table-of (%make-table kind)
                    (and (or weakness (not kind))
                         (if (and given (not kind)) (unary given) (or (standard-hash same?) %hash)))
                    same? given weakness #t))))

    (define (weakness-in arguments)
      (let ((sum (+ (if (or (memq 'weak-keys arguments) (memq 'ephemeral-keys arguments)) 1 0)
                    (if (or (memq 'weak-values arguments) (memq 'ephemeral-values arguments)) 2 0))))
        (and (positive? sum) sum)))

    (define (standard-hash same?)
      (cond ((or (eq? same? eq?) (eq? same? eqv?)) hash-by-identity)
            ((eq? same? string=?) string-hash)
            ((eq? same? string-ci=?) string-ci-hash)
            ((eq? same? char-ci=?) char-ci-hash)
            ((memq same? (list equal? = char=? symbol=? boolean=?)) %hash)
            (else #f)))

    ;; Hash functions written for SRFI 69 often insist on a bound.
    (define (unary given)
      (if (%accepts? given 1) given (lambda (key) (given key (hash-bound)))))

    (define (empty-store table) (%make-table (%table-kind (equivalence table))))

    (define (with-store table new)
      (table-of new (hasher table) (equivalence table) (given-hash table) (weakness table) #t))

    (define (emptied table) (with-store table (empty-store table)))

    (define (clear! table) (set-store! table (empty-store table)))

    (define (search table key code)
      (let loop ((previous #f))
        (let ((position (%table-candidate (store table) code previous)))
          (and position
               (or (if (weakness table)
                       (hold-if-same table key position)
                       (and ((equivalence table) key (vector-ref (entries table) position)) position))
                   (loop position))))))

    (define (hold-if-same table key position)
      (let ((entry (%open-entry (vector-ref (entries table) position)))
            (same? (if (eq? (equivalence table) eq?) eqv? (equivalence table))))
        (and entry (same? key (car entry)) (hold position (car entry) (cdr entry)))))

    (define (find-by-hasher table key) (search table key ((hasher table) key)))

    (define (put-by-hasher! table key value)
      (let* ((code ((hasher table) key)) (place (search table key code)) (weak (weakness table)))
        (cond ((not weak)
               (if place
                   (vector-set! (entries table) (+ place 1) value)
                   (%table-add! (store table) key value code)))
              (place (vector-set! (entries table) (held-position place) (%weak-entry (held-key place) value weak)))
              (else (%table-add! (store table) (%weak-entry key value weak) #f code)))))

    ;; The place of a key among the entries, or #f.
    (define-syntax locate
      (syntax-rules ()
        ((_ who table key)
         (begin (expect-table who table)
                (if (hasher table) (find-by-hasher table key) (%table-find (store table) key who))))))

    (define-syntax put!
      (syntax-rules ()
        ((_ who table key value)
         (if (hasher table) (put-by-hasher! table key value) (%table-set! (store table) key value who)))))

    (define (remove-at! table place)
      (%table-remove! (store table) (if (%fixnum? place) place (held-position place))))

    ;; Removes the newest entry and returns it as a pair, or returns #f if there is none.
    (define (pop! table)
      (let ((position (- (end-of table) 3)) (all (entries table)))
        (and (>= position 0)
             (let ((entry (current-entry 'hash-table-pop! table all position)))
               (remove-at! table position)
               (or entry (pop! table))))))

    (define (first-position who table)
      (expect-table who table)
      (when (weakness table) (%table-sweep! (store table)))
      (%table-tidy! (store table)))

    ;; An entry as a pair, or #f if it has gone. If the table has since moved to other entries, they decide.
    (define (current-entry who table all position)
      (let ((entry (if (weakness table)
                       (%open-entry (vector-ref all position))
                       (cons (vector-ref all position) (vector-ref all (+ position 1))))))
        (if (or (not entry) (eq? all (entries table)))
            entry
            (let ((place (locate who table (car entry))))
              (and place (cons (car entry) (value-at table place)))))))

    ;; Evaluates `step` for each entry, oldest first, and then `done`. In `step`, (next value …) goes
    ;; on with new values for the variables.
    (define-syntax walk
      (syntax-rules ()
        ((_ who table (key value) next ((variable start) ...) step done)
         (let* ((first (first-position who table)) (all (entries table)) (end (end-of table))
                (plain (and (not (weakness table)) all)))
           (let loop ((position first) (variable start) ...)
             (cond ((>= position end) done)
                   ((and (vector-ref all (+ position 2))
                         (or (eq? plain (entries table)) (current-entry who table all position)))
                    => (lambda (entry)
                         (let ((key (if (pair? entry) (car entry) (vector-ref all position)))
                               (value (if (pair? entry) (cdr entry) (vector-ref all (+ position 1)))))
                           (let-syntax ((next (syntax-rules () ((_ . news) (loop (+ position 3) . news)))))
                             step))))
                   (else (loop (+ position 3) variable ...))))))))

    (define (make-hash-table . arguments) (new-table 'make-hash-table #t arguments))

    (define (alist->hash-table pairs . arguments) (filled (new-table 'alist->hash-table #t arguments) pairs))

    (define (filled table pairs)
      (expect-list 'alist->hash-table pairs)
      (for-each (lambda (pair)
                  (expect 'alist->hash-table pair? "a pair" pair)
                  (unless (locate 'alist->hash-table table (car pair))
                    (put! 'alist->hash-table table (car pair) (cdr pair))))
                pairs)
      table)

    (define (hash-table-equivalence-function table)
      (expect-table 'hash-table-equivalence-function table)
      (equivalence table))

    (define (hash-table-hash-function table)
      (expect-table 'hash-table-hash-function table)
      (or (given-hash table)
          (let ((standard (standard-hash (equivalence table))))
            (if (and standard (not (eq? standard %hash))) standard hash))))

    (define hash
      (optional hash (value) ((bound #f))
        (bounded (default-hash value) bound)))

    (define-syntax missing
      (syntax-rules () ((_ who key) (%fail who "no such key:" key))))

    (define hash-table-ref
      (case-lambda
        ((table key)
         (let ((position (locate 'hash-table-ref table key)))
           (if position (value-at table position) (missing 'hash-table-ref key))))
        ((table key failure)
         (let ((position (locate 'hash-table-ref table key)))
           (if position
               (value-at table position)
               (begin (expect-procedure 'hash-table-ref failure) (failure)))))
        ((table key failure success)
         (expect-procedure 'hash-table-ref failure success)
         (let ((position (locate 'hash-table-ref table key)))
           (if position (success (value-at table position)) (failure))))))

    (define (hash-table-ref/default table key default)
      (let ((position (locate 'hash-table-ref/default table key)))
        (if position (value-at table position) default)))

    (define (hash-table-contains? table key) (and (locate 'hash-table-contains? table key) #t))

    (define (hash-table-exists? table key) (and (locate 'hash-table-exists? table key) #t))

    (define hash-table-set!
      (case-lambda
        ((table key value)
         (expect-table 'hash-table-set! table)
         (put! 'hash-table-set! table key value))
        ((table . items)
         (expect-table 'hash-table-set! table)
         (do ((items items (cddr items))) ((null? items))
           (when (null? (cdr items)) (%fail 'hash-table-set! "no value is given for the key" (car items)))
           (put! 'hash-table-set! table (car items) (cadr items))))))

    (define hash-table-delete!
      (case-lambda
        ((table key)
         (let ((position (locate 'hash-table-delete! table key)))
           (if position (begin (remove-at! table position) 1) 0)))
        ((table . keys)
         (expect-table 'hash-table-delete! table)
         (do ((keys keys (cdr keys)) (total 0 (+ total (hash-table-delete! table (car keys)))))
             ((null? keys) total)))))

    ;; Stores (change old), where `old` is `present` applied to the key's value, or else `absent`.
    ;; Those may change the table, so the position is trusted only if the key is still there.
    (define-syntax update!
      (syntax-rules ()
        ((_ who table key change present absent)
         (let ((position (locate who table key)))
           (expect-procedure who change)
           (let* ((all (entries table))
                  (own (and (%fixnum? position) (vector-ref all position)))
                  (new (change (if position (present (value-at table position)) absent))))
             (if (and (%fixnum? position)
                      (eq? all (entries table))
                      (vector-ref all (+ position 2))
                      (eq? own (vector-ref all position)))
                 (vector-set! all (+ position 1) new)
                 (put! who table key new)))))))

    (define hash-table-update!
      (case-lambda
        ((table key change)
         (update! 'hash-table-update! table key change begin (missing 'hash-table-update! key)))
        ((table key change failure)
         (expect-procedure 'hash-table-update! failure)
         (update! 'hash-table-update! table key change begin (failure)))
        ((table key change failure success)
         (expect-procedure 'hash-table-update! failure success)
         (update! 'hash-table-update! table key change success (failure)))))

    (define (hash-table-update!/default table key change default)
      (update! 'hash-table-update!/default table key change begin default))

    (define (hash-table-size table)
      (expect-table 'hash-table-size table)
      (when (weakness table) (%table-sweep! (store table)))
      (vector-ref (store table) 2))

    (define (hash-table-keys table)
      (reverse (walk 'hash-table-keys table (key value) next ((all '())) (next (cons key all)) all)))

    (define (hash-table-values table)
      (reverse (walk 'hash-table-values table (key value) next ((all '())) (next (cons value all)) all)))

    (define (hash-table->alist table)
      (reverse
       (walk 'hash-table->alist table (key value) next ((all '())) (next (cons (cons key value) all)) all)))

    (define-syntax visit
      (syntax-rules ()
        ((_ who a b)
         (either-order who "a hash table" (a b) (f table)
           (walk who table (key value) next () (begin (f key value) (next)) (if #f #f))))))

    (define (hash-table-walk a b) (visit 'hash-table-walk a b))

    (define (hash-table-for-each a b) (visit 'hash-table-for-each a b))

    (define-syntax fold-entries
      (syntax-rules ()
        ((_ f seed table)
         (walk 'hash-table-fold table (key value) next ((result seed)) (next (f key value result)) result))))

    (define (hash-table-fold a b c)
      (if (procedure? a)
          (fold-entries a b c)
          (begin (expect-table 'hash-table-fold a)
                 (expect-procedure 'hash-table-fold b)
                 (fold-entries b c a))))

    (define hash-table-copy
      (optional hash-table-copy (table) ((mutable? #t))
        (expect-table 'hash-table-copy table)
        (with-store table (%table-copy (store table)))))))
