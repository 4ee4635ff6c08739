;;; What the mappings and the hashmaps of SRFI 146 have in common.
(define-library (thence core mappings)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core comparators) (thence core list-folds)
          (thence core lists) (thence core maps) (thence core trees))
  (export mapping-ref mapping-ref/default mapping-key-comparator mapping-contains? mapping-empty?
          mapping-disjoint? mapping-size mapping-find mapping-count mapping-any? mapping-every? mapping-keys
          mapping-values mapping-entries mapping-map->list mapping-for-each mapping-fold mapping-copy
          mapping-adjoin mapping-set mapping-replace mapping-delete mapping-delete-all mapping-intern
          mapping-update mapping-pop mapping-search mapping-filter mapping-remove mapping-partition mapping-union
          mapping-intersection mapping-difference mapping-xor mapping-update/default mapping->alist
          alist->mapping! mapping=? mapping<? mapping>? mapping<=? mapping>=? checked adjoin-all unfolded mapped
          adjoin-alist same-entries?)
  (begin
    (define (checked who map) (expect who map? "a mapping" map) map)
    (define (tree who map) (tree-of (checked who map)))

    (define (the-old old new) old)
    (define (the-new old new) new)

    (define (put-all who map items choose)
      (cond ((null? items) map)
            ((null? (cdr items)) (%fail who "no value is given for the key" (car items)))
            (else (put-all who (with who map (car items) (cadr items) choose) (cddr items) choose))))

    (define (adjoin-all who map items) (put-all who map items the-old))

    (define (adjoin-alist who map pairs)
      (expect-list who pairs)
      (fold (lambda (pair map) (expect who pair? "a pair" pair) (with who map (car pair) (cdr pair) the-old)) map pairs))

    (define (unfolded who map stop? f successor seed)
      (expect-procedure who stop? f successor)
      (if (stop? seed)
          map
          (let-values (((key value) (f seed)))
            (unfolded who (with who map key value the-old) stop? f successor (successor seed)))))

    (define (mapped who f empty map)
      (expect-procedure who f)
      (fold-tree (lambda (entry result)
                   (let-values (((key value) (f (key-of entry) (value-of entry)))) (with who result key value the-new)))
                 empty (tree who map)))

    (define (mapping-key-comparator map) (key-comparator (checked 'mapping-key-comparator map)))
    (define (mapping-copy map) (with-tree map (tree 'mapping-copy map)))
    (define (mapping-size map) (size (tree 'mapping-size map)))
    (define (mapping-empty? map) (not (tree 'mapping-empty? map)))
    (define (mapping-contains? map key) (and (lookup (checked 'mapping-contains? map) key) #t))

    (define (mapping-disjoint? a b)
      (not (tree-of (merged 'mapping-disjoint? (checked 'mapping-disjoint? a) #f (checked 'mapping-disjoint? b) #f the-old))))

    (define (value-for who old key failure success)
      (cond (old (success (value-of old))) (failure (failure)) (else (%fail who "no such key:" key))))

    (define mapping-ref
      (optional mapping-ref (map key) ((failure #f) (success values))
        (value-for 'mapping-ref (lookup (checked 'mapping-ref map) key) key failure success)))

    (define (mapping-ref/default map key default)
      (let ((found (lookup (checked 'mapping-ref/default map) key))) (if found (value-of found) default)))

    (define (mapping-adjoin map . items) (adjoin-all 'mapping-adjoin (checked 'mapping-adjoin map) items))
    (define (mapping-set map . items) (put-all 'mapping-set (checked 'mapping-set map) items the-new))
    (define (alist->mapping! map pairs) (adjoin-alist 'alist->mapping! (checked 'alist->mapping! map) pairs))

    (define (mapping-replace map key value)
      (let-values (((rank old) (locate (checked 'mapping-replace map) key)))
        (stored map rank old (and old (new-entry 'mapping-replace map key value)))))

    (define (delete-all who map keys)
      (expect-list who keys)
      (fold (lambda (key map) (without map key)) (checked who map) keys))

    (define (mapping-delete map . keys) (delete-all 'mapping-delete map keys))
    (define (mapping-delete-all map keys) (delete-all 'mapping-delete-all map keys))

    (define (mapping-intern map key failure)
      (let*-values (((rank old) (locate (checked 'mapping-intern map) key))
                    ((new) (or old (new-entry 'mapping-intern map key (failure)))))
        (values (stored map rank old new) (value-of new))))

    (define (updated who map key change failure success)
      (expect-procedure who change)
      (let*-values (((rank old) (locate (checked who map) key))
                    ((value) (change (value-for who old key failure success))))
        (stored map rank old (if old (with-value old value) (new-entry who map key value)))))

    (define mapping-update
      (optional mapping-update (map key change) ((failure #f) (success values))
        (updated 'mapping-update map key change failure success)))

    (define (mapping-update/default map key change default)
      (updated 'mapping-update/default map key change (lambda () default) values))

    (define mapping-pop
      (optional mapping-pop (map) ((failure #f))
        (cond ((tree 'mapping-pop map)
               (let ((first (entry-at (tree-of map) 0))) (values (stored map 0 first #f) (key-of first) (value-of first))))
              (failure (failure))
              (else (%expected 'mapping-pop "a mapping that is not empty" map)))))

    (define (mapping-search map key failure success)
      (expect-procedure 'mapping-search failure success)
      (let ((old (lookup (checked 'mapping-search map) key)))
        (if old
            (success (key-of old) (value-of old)
                     (lambda (new-key value result)
                       (values (with 'mapping-search (without map key) new-key value the-new) result))
                     (lambda (result) (values (without map key) result)))
            (failure (lambda (value result) (values (with 'mapping-search map key value the-new) result))
                     (lambda (result) (values map result))))))

    ;; A procedure of a key and a value, as one of an entry.
    (define (on-entry who f)
      (expect-procedure who f)
      (lambda (entry) (f (key-of entry) (value-of entry))))

    (define (failing who test) (let ((test (on-entry who test))) (lambda (entry) (not (test entry)))))

    (define (mapping-find test map failure)
      (let ((found (search-tree (on-entry 'mapping-find test) (tree 'mapping-find map))))
        (if found (values (key-of found) (value-of found)) (failure))))

    (define (mapping-any? test map) (and (search-tree (on-entry 'mapping-any? test) (tree 'mapping-any? map)) #t))
    (define (mapping-every? test map) (not (search-tree (failing 'mapping-every? test) (tree 'mapping-every? map))))

    (define (folded who f seed map)
      (fold-tree (lambda (entry seed) (f (key-of entry) (value-of entry) seed)) seed (tree who map)))

    (define (mapping-fold f seed map) (expect-procedure 'mapping-fold f) (folded 'mapping-fold f seed map))

    (define (mapping-count test map)
      (expect-procedure 'mapping-count test)
      (folded 'mapping-count (lambda (key value count) (if (test key value) (+ count 1) count)) 0 map))

    (define (mapping-for-each f map)
      (expect-procedure 'mapping-for-each f)
      (folded 'mapping-for-each (lambda (key value nothing) (f key value) nothing) (if #f #f) map))

    (define (listed who f map) (reverse (folded who (lambda (key value all) (cons (f key value) all)) '() map)))

    (define (mapping-map->list f map) (expect-procedure 'mapping-map->list f) (listed 'mapping-map->list f map))
    (define (mapping->alist map) (listed 'mapping->alist cons map))
    (define (mapping-keys map) (listed 'mapping-keys (lambda (key value) key) map))
    (define (mapping-values map) (listed 'mapping-values (lambda (key value) value) map))
    (define (mapping-entries map) (values (mapping-keys (checked 'mapping-entries map)) (mapping-values map)))

    (define (mapping-filter test map) (sifted (on-entry 'mapping-filter test) (checked 'mapping-filter map)))
    (define (mapping-remove test map) (sifted (failing 'mapping-remove test) (checked 'mapping-remove map)))

    (define (mapping-partition test map)
      (let ((in (sifted (on-entry 'mapping-partition test) (checked 'mapping-partition map))))
        (values in (mapping-difference map in))))

    (define (same-entries? same? a b)
      (and (eq? (key-comparator a) (key-comparator b)) (= (size (tree-of a)) (size (tree-of b))) (within? same? a b)))

    (define (proper? same? a b) (and (< (size (tree-of a)) (size (tree-of b))) (within? same? a b)))

    (define-syntax relation
      (syntax-rules ()
        ((_ name (a b) (holds? x y))
         (lambda (comparator first . more)
           (expect-comparator 'name comparator)
           (for-each (lambda (map) (checked 'name map)) (cons first more))
           (every (lambda (a b) (holds? (equality-of comparator) x y)) (cons first more) more)))))

    (define mapping=? (relation mapping=? (a b) (same-entries? a b)))
    (define mapping<? (relation mapping<? (a b) (proper? a b)))
    (define mapping>? (relation mapping>? (a b) (proper? b a)))
    (define mapping<=? (relation mapping<=? (a b) (within? a b)))
    (define mapping>=? (relation mapping>=? (a b) (within? b a)))

    (define-syntax algebra
      (syntax-rules ()
        ((_ name keep-a? keep-b? keep-shared?)
         (lambda (first . more)
           (fold (lambda (b a) (merged 'name a keep-a? (checked 'name b) keep-b? (lambda (x y) (and keep-shared? x))))
                 (checked 'name first) more)))))

    (define mapping-union (algebra mapping-union #t #t #t))
    (define mapping-intersection (algebra mapping-intersection #f #f #t))
    (define mapping-difference (algebra mapping-difference #t #f #f))
    (define mapping-xor (algebra mapping-xor #t #t #f))))
