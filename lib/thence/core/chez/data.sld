;;; Chez Scheme's further operations on lists, symbols, boxes, vectors and tables.
(define-library (thence core chez data)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (thence core lists)
          (thence core sorting) (thence core tables) (rnrs hashtables) (rnrs lists)
          (only (thence core list-shapes) iota last-pair append! reverse! take)
          (prefix (only (thence primitives) string-copy!) primitive-))
  (export atom? (rename for-all andmap) (rename exists ormap) (rename cons* list*) make-list list-copy iota enumerate
          (rename take list-head) last-pair append! reverse! (rename remq remq!) (rename remv remv!)
          (rename remove remove!) subst substv substq sort (rename sort sort!) merge (rename merge merge!)
          (rename subst subst!) (rename substv substv!) (rename substq substq!) vector-set/copy string-truncate!
          bytevector-truncate! vector-copy vector-append bytevector string-copy! substring-fill! char-
          gensym gensym? gensym->unique-string (rename gensym string->uninterned-symbol)
          putprop getprop remprop property-list box box? unbox set-box!
          make-fxvector fxvector fxvector? fxvector-length fxvector-ref fxvector-set! fxvector-fill! fxvector-copy
          fxvector->list list->fxvector
          make-flvector flvector flvector? flvector-length flvector-ref flvector-set! flvector-fill! flvector-copy
          flvector->list list->flvector
          (rename vector-set! vector-set-fixnum!) (rename make-eq-hashtable make-hash-table) hash-table?
          (rename hashtable-set! put-hash-table!) (rename hashtable-ref get-hash-table)
          (rename hashtable-delete! remove-hash-table!) hash-table-for-each hash-table-map
          hashtable-values hashtable-cells make-weak-eq-hashtable make-weak-eqv-hashtable
          (rename make-weak-eq-hashtable make-ephemeron-eq-hashtable)
          (rename make-weak-eqv-hashtable make-ephemeron-eqv-hashtable)
          (rename hashtable-ref eq-hashtable-ref) (rename hashtable-set! eq-hashtable-set!)
          (rename hashtable-contains? eq-hashtable-contains?) (rename hashtable-update! eq-hashtable-update!)
          (rename hashtable-delete! eq-hashtable-delete!) (rename hashtable-ref symbol-hashtable-ref)
          (rename hashtable-set! symbol-hashtable-set!) (rename hashtable-contains? symbol-hashtable-contains?)
          (rename hashtable-update! symbol-hashtable-update!) (rename hashtable-delete! symbol-hashtable-delete!))
  (begin
    ;;; Lists and strings

    (define (atom? value) (not (pair? value)))

    (define (enumerate items) (iota (length items)))

    ;; What has no change in it is shared with the original.
    (define (substituted same? new old tree)
      (let walk ((tree tree))
        (cond ((same? old tree) new)
              ((pair? tree)
               (let* ((head (walk (car tree))) (tail (walk (cdr tree))))
                 (if (and (eq? head (car tree)) (eq? tail (cdr tree))) tree (cons head tail))))
              (else tree))))

    (define (subst new old tree) (substituted equal? new old tree))
    (define (substv new old tree) (substituted eqv? new old tree))
    (define (substq new old tree) (substituted eq? new old tree))

    (define (sort less? items)
      (expect-procedure 'sort less?)
      (expect-list 'sort items)
      (sorted-list less? items))

    (define (merge less? as bs)
      (expect-list 'merge as bs)
      (let loop ((as as) (bs bs))
        (cond ((null? as) bs)
              ((null? bs) as)
              ((less? (car bs) (car as)) (cons (car bs) (loop as (cdr bs))))
              (else (cons (car as) (loop (cdr as) bs))))))

    (define (string-copy! source start target at count)
      (expect-count 'string-copy! start count)
      (primitive-string-copy! target at source start (+ start count)))

    (define (substring-fill! text start end char) (string-fill! text char start end))

    (define (string-truncate! text size) (substring text 0 size))
    (define (bytevector-truncate! bytes size) (bytevector-copy bytes 0 size))
    (define (vector-set/copy items index item) (let ((copy (vector-copy items))) (vector-set! copy index item) copy))

    (define (char- a b) (- (char->integer a) (char->integer b)))

    ;;; Symbols
    ;;
    ;; A generated symbol is spelt as its name, %% and a number, so it survives being written and read.

    (define gensym
      (case-lambda
        (() (gensym "g"))
        ((name) (gensym name (number->string (%parameter-key))))
        ((name unique) (string->symbol (string-append (if (symbol? name) (symbol->string name) name) "%%" unique)))))

    (define (unique-part symbol)
      (let ((name (symbol->string symbol)))
        (let search ((end (string-length name)))
          (cond ((< end 2) #f)
                ((and (eqv? (string-ref name (- end 1)) #\%) (eqv? (string-ref name (- end 2)) #\%))
                 (string-copy name end))
                (else (search (- end 1)))))))

    (define (gensym? value) (and (symbol? value) (unique-part value) #t))

    (define (gensym->unique-string symbol)
      (expect 'gensym->unique-string gensym? "a generated symbol" symbol)
      (unique-part symbol))

    (define properties (make-eq-hashtable))

    (define (properties-of who symbol)
      (expect who symbol? "a symbol" symbol)
      (hashtable-ref properties symbol '()))

    (define (putprop symbol key value)
      (let* ((all (properties-of 'putprop symbol)) (known (assq key all)))
        (if known (set-cdr! known value) (hashtable-set! properties symbol (cons (cons key value) all)))))

    (define getprop
      (optional getprop (symbol key) ((default #f))
        (cond ((assq key (properties-of 'getprop symbol)) => cdr) (else default))))

    (define (remprop symbol key)
      (hashtable-set! properties symbol (remp (lambda (entry) (eq? (car entry) key)) (properties-of 'remprop symbol))))

    (define (property-list symbol)
      (fold-right (lambda (entry rest) (cons* (car entry) (cdr entry) rest)) '() (properties-of 'property-list symbol)))

    ;;; Boxes, and vectors of one kind of number

    (define-record-type <box> (box value) box? (value unbox set-box!))

    (define-record-type <fxvector> (as-fxvector items) fxvector? (items fixnums))
    (define-record-type <flvector> (as-flvector items) flvector? (items flonums))

    (define-syntax fixnum (syntax-rules () ((_ who n) (if (%fixnum? n) n (%not-fixnums who n)))))
    (define-syntax flonum (syntax-rules () ((_ who x) (if (%flonum? x) x (%not-flonums who x)))))

    (define make-fxvector
      (optional make-fxvector (size) ((n 0)) (as-fxvector (make-vector size (fixnum 'make-fxvector n)))))
    (define (list->fxvector all) (as-fxvector (list->vector (map (lambda (n) (fixnum 'list->fxvector n)) all))))
    (define (fxvector . all) (list->fxvector all))
    (define (fxvector-length v) (vector-length (fixnums v)))
    (define (fxvector-ref v index) (let ((n (vector-ref (fixnums v) index))) (fixnum 'fxvector-ref n)))
    (define (fxvector-set! v index n) (vector-set! (fixnums v) index (fixnum 'fxvector-set! n)))
    (define (fxvector-fill! v n) (vector-fill! (fixnums v) (fixnum 'fxvector-fill! n)))
    (define (fxvector-copy v) (as-fxvector (vector-copy (fixnums v))))
    (define (fxvector->list v) (vector->list (fixnums v)))

    (define make-flvector
      (optional make-flvector (size) ((x 0.0)) (as-flvector (make-vector size (flonum 'make-flvector x)))))
    (define (list->flvector all) (as-flvector (list->vector (map (lambda (x) (flonum 'list->flvector x)) all))))
    (define (flvector . all) (list->flvector all))
    (define (flvector-length v) (vector-length (flonums v)))
    (define (flvector-ref v index) (let ((x (vector-ref (flonums v) index))) (flonum 'flvector-ref x)))
    (define (flvector-set! v index x) (vector-set! (flonums v) index (flonum 'flvector-set! x)))
    (define (flvector-fill! v x) (vector-fill! (flonums v) (flonum 'flvector-fill! x)))
    (define (flvector-copy v) (as-flvector (vector-copy (flonums v))))
    (define (flvector->list v) (vector->list (flonums v)))

    ;;; Tables

    (define (hashtable-values table) (list->vector (hash-table-values table)))
    (define (hashtable-cells table) (list->vector (hash-table->alist table)))

    (define (hash-table-map table f) (map (lambda (entry) (f (car entry) (cdr entry))) (hash-table->alist table)))

    (define make-weak-eq-hashtable
      (optional make-weak-eq-hashtable () ((capacity 0)) (make-hash-table eq? 'weak-keys)))

    (define make-weak-eqv-hashtable
      (optional make-weak-eqv-hashtable () ((capacity 0)) (make-hash-table eqv? 'weak-keys)))))
