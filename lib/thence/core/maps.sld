;;; Persistent maps: the one implementation behind mappings, hashmaps, sets and bags.
;;;
;;; The entries of an ordered map are in the order of their keys. Those of a hashed one are in the order of
;;; their hash codes, and in any order where those are equal.
(define-library (thence core maps)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core comparators) (thence core trees))
  (export map? key-comparator hashed? tree-of empty-map with-tree locate lookup new-entry with-value stored
          with without sifted merged within? sum-of-hashes)
  (begin
    (define-record-type mapping (map-of %comparator %hashed? %tree) map?
      (%comparator key-comparator)
      (%hashed? hashed?)
      (%tree tree-of))

    (define (empty-map who comparator hashed?)
      (expect-comparator who comparator)
      (unless (if hashed? (hash-of comparator) (ordering-of comparator))
        (%expected who (if hashed? "a comparator with a hash function" "a comparator with an ordering") comparator))
      (map-of comparator hashed? #f))

    (define (with-tree map tree) (map-of (key-comparator map) (hashed? map) tree))

    (define (code map key) (and (hashed? map) ((hash-of (key-comparator map)) key)))

    ;; The rank that a key has or would have, and its entry or #f.
    (define (locate map key) (locate-by map key (code map key)))

    (define (locate-by map key code)
      (let ((same? (equality-of (key-comparator map))) (less? (ordering-of (key-comparator map))))
        (let search ((tree (tree-of map)) (base 0))
          (define (rank) (+ base (size (left tree))))
          (cond ((not tree) (values base #f))
                ((if code (< code (code-of tree)) (less? key (key-of tree))) (search (left tree) base))
                ((and code (> code (code-of tree))) (search (right tree) (+ (rank) 1)))
                ((same? key (key-of tree)) (values (rank) tree))
                (else
                 (let-values (((at found) (if code (search (left tree) base) (values base #f))))
                   (if found (values at found) (search (right tree) (+ (rank) 1)))))))))

    (define (lookup map key) (let-values (((rank found) (locate map key))) found))

    (define (new-entry who map key value)
      (unless ((type-test-of (key-comparator map)) key) (%expected who "what the comparator accepts" key))
      (entry (code map key) key value))

    (define (with-value old value) (entry (code-of old) (key-of old) value))

    ;; Puts an entry, or nothing for #f, where `locate` has found this rank and old entry.
    (define (stored map rank old new)
      (cond ((eq? old new) map)
            ((not old) (with-tree map (inserted (tree-of map) rank new)))
            ((not new) (with-tree map (deleted (tree-of map) rank)))
            (else (with-tree map (replaced (tree-of map) rank new)))))

    ;; If the key is there already, (choose old new) gives the entry to keep, or #f.
    (define (with who map key value choose)
      (let ((new (new-entry who map key value)))
        (let-values (((rank old) (locate-by map key (code-of new))))
          (stored map rank old (if old (choose old new) new)))))

    (define (without map key) (let-values (((rank old) (locate map key))) (stored map rank old #f)))

    (define (sifted keep? map) (with-tree map (rebuilt (lambda (entry) (and (keep? entry) entry)) (tree-of map))))

    ;; The flags say whether a key that only one map has is kept. For a key of both, (choose from-a from-b) gives
    ;; the entry or #f. The time goes by the smaller map, unless they have different comparators.
    (define (merged who a keep-a? b keep-b? choose)
      (define (pour small keep-small? large keep-large? choose)
        (fold-tree (lambda (entry result)
                     (let* ((partner (lookup large (key-of entry)))
                            (new (if partner (choose entry partner) (and keep-small? entry))))
                       (if new
                           (with who result (key-of new) (value-of new) (lambda (old new) new))
                           (without result (key-of entry)))))
                   (if keep-large? large (with-tree large #f))
                   (tree-of small)))
      (if (and (< (size (tree-of a)) (size (tree-of b))) (eq? (key-comparator a) (key-comparator b)))
          (pour a keep-a? b keep-b? choose)
          (pour b keep-b? a keep-a? (lambda (from-b from-a) (choose from-a from-b)))))

    ;; A hash that does not depend on the order. The values count if they have a comparator.
    (define (sum-of-hashes values map)
      (define (hash comparator item) (if (and comparator (hash-of comparator)) ((hash-of comparator) item) 0))
      (fold-tree (lambda (entry sum)
                   (let ((mixed (%hash (cons (hash (key-comparator map) (key-of entry)) (hash values (value-of entry))))))
                     (bitwise-and (+ sum mixed) #xFFFFFFFF)))
                 0 (tree-of map)))

    ;; Whether each key of `a` is in `b`, with a value that suits.
    (define (within? suits? a b)
      (and (<= (size (tree-of a)) (size (tree-of b)))
           (not (search-tree (lambda (entry)
                               (let ((partner (lookup b (key-of entry))))
                                 (not (and partner (suits? (value-of entry) (value-of partner))))))
                             (tree-of a)))))))
