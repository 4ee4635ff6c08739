;;; Mappings: persistent maps in the order of their keys.
(define-library (srfi 146)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core comparators) (thence core mappings)
          (thence core maps) (thence core trees) (only (srfi 128) comparator-register-default! make-default-comparator))
  (export mapping mapping-unfold mapping? mapping-map alist->mapping make-mapping-comparator mapping-comparator
          comparator? mapping-min-key mapping-max-key mapping-min-value mapping-max-value mapping-min-entry
          mapping-max-entry mapping-key-predecessor mapping-key-successor mapping-fold/reverse
          (rename mapping mapping/ordered) (rename mapping-unfold mapping-unfold/ordered)
          (rename alist->mapping alist->mapping/ordered) (rename alist->mapping! alist->mapping/ordered!)
          mapping-range= (rename mapping-range= mapping-range=!) mapping-range<
          (rename mapping-range< mapping-range<!) mapping-range> (rename mapping-range> mapping-range>!)
          mapping-range<= (rename mapping-range<= mapping-range<=!) mapping-range>=
          (rename mapping-range>= mapping-range>=!) mapping-split (rename mapping-split mapping-split!)
          mapping-catenate (rename mapping-catenate mapping-catenate!) mapping-map/monotone
          (rename mapping-map/monotone mapping-map/monotone!) mapping-ref mapping-ref/default
          mapping-key-comparator mapping-contains? mapping-empty? mapping-disjoint? mapping-size mapping-find
          mapping-count mapping-any? mapping-every? mapping-keys mapping-values mapping-entries mapping-map->list
          mapping-for-each mapping-fold mapping-copy mapping-adjoin (rename mapping-adjoin mapping-adjoin!)
          mapping-set (rename mapping-set mapping-set!) mapping-replace (rename mapping-replace mapping-replace!)
          mapping-delete (rename mapping-delete mapping-delete!) mapping-delete-all
          (rename mapping-delete-all mapping-delete-all!) mapping-intern (rename mapping-intern mapping-intern!)
          mapping-update (rename mapping-update mapping-update!) mapping-pop (rename mapping-pop mapping-pop!)
          mapping-search (rename mapping-search mapping-search!) mapping-filter
          (rename mapping-filter mapping-filter!) mapping-remove (rename mapping-remove mapping-remove!)
          mapping-partition (rename mapping-partition mapping-partition!) mapping-union
          (rename mapping-union mapping-union!) mapping-intersection
          (rename mapping-intersection mapping-intersection!) mapping-difference
          (rename mapping-difference mapping-difference!) mapping-xor (rename mapping-xor mapping-xor!)
          mapping-update/default (rename mapping-update/default mapping-update!/default) mapping->alist
          alist->mapping! mapping=? mapping<? mapping>? mapping<=? mapping>=?)
  (begin
    (define (empty who comparator) (and registered (empty-map who comparator #f)))

    (define (mapping? value) (and (map? value) (not (hashed? value))))
    (define (mapping comparator . items) (adjoin-all 'mapping (empty 'mapping comparator) items))
    (define (alist->mapping comparator pairs) (adjoin-alist 'alist->mapping (empty 'alist->mapping comparator) pairs))
    (define (mapping-map f comparator map) (mapped 'mapping-map f (empty 'mapping-map comparator) map))

    (define (mapping-unfold stop? f successor seed comparator)
      (unfolded 'mapping-unfold (empty 'mapping-unfold comparator) stop? f successor seed))

    (define mapping-comparator (make-mapping-comparator (make-default-comparator)))

    ;; A program that can make one has the default comparator know of them.
    (define registered (begin (comparator-register-default! mapping-comparator) #t))

    ;; Mappings are ordered as their lists of entries would be.
    (define (make-mapping-comparator comparator)
      (expect-comparator 'make-mapping-comparator comparator)
      (comparator-of mapping?
                     (lambda (a b) (same-entries? (equality-of comparator) a b))
                     (and (ordering-of comparator) (lambda (a b) (before? comparator a b)))
                     (lambda (map) (sum-of-hashes comparator map))))

    (define (before? comparator a b)
      (let loop ((rank 0))
        (and (< rank (size (tree-of b)))
             (or (= rank (size (tree-of a)))
                 (let ((x (entry-at (tree-of a) rank)) (y (entry-at (tree-of b) rank)) (keys (key-comparator a)))
                   (cond ((not ((equality-of keys) (key-of x) (key-of y))) ((ordering-of keys) (key-of x) (key-of y)))
                         (((equality-of comparator) (value-of x) (value-of y)) (loop (+ rank 1)))
                         (else ((ordering-of comparator) (value-of x) (value-of y)))))))))

    (define (tree who map) (expect who mapping? "an ordered mapping" map) (tree-of map))

    (define (extreme who map last?)
      (let ((tree (or (tree who map) (%expected who "a mapping that is not empty" map))))
        (entry-at tree (if last? (- (size tree) 1) 0))))

    (define (both entry) (values (key-of entry) (value-of entry)))

    (define (mapping-min-key map) (key-of (extreme 'mapping-min-key map #f)))
    (define (mapping-max-key map) (key-of (extreme 'mapping-max-key map #t)))
    (define (mapping-min-value map) (value-of (extreme 'mapping-min-value map #f)))
    (define (mapping-max-value map) (value-of (extreme 'mapping-max-value map #t)))
    (define (mapping-min-entry map) (both (extreme 'mapping-min-entry map #f)))
    (define (mapping-max-entry map) (both (extreme 'mapping-max-entry map #t)))

    ;; How many keys are below this one, or at or below it.
    (define (rank-of who map key inclusive?)
      (tree who map)
      (let-values (((rank found) (locate map key))) (if (and found inclusive?) (+ rank 1) rank)))

    (define (key-at map rank failure) (if (< -1 rank (size (tree-of map))) (key-of (entry-at (tree-of map) rank)) (failure)))

    (define (mapping-key-predecessor map key failure)
      (key-at map (- (rank-of 'mapping-key-predecessor map key #f) 1) failure))

    (define (mapping-key-successor map key failure) (key-at map (rank-of 'mapping-key-successor map key #t) failure))

    (define (cut who part map key inclusive?) (with-tree map (part (tree who map) (rank-of who map key inclusive?))))

    (define (mapping-range< map key) (cut 'mapping-range< first-so-many map key #f))
    (define (mapping-range<= map key) (cut 'mapping-range<= first-so-many map key #t))
    (define (mapping-range> map key) (cut 'mapping-range> all-but-first map key #t))
    (define (mapping-range>= map key) (cut 'mapping-range>= all-but-first map key #f))
    (define (mapping-range= map key) (mapping-range<= (cut 'mapping-range= all-but-first map key #f) key))

    (define (mapping-split map key)
      (tree 'mapping-split map)
      (values (mapping-range< map key) (mapping-range<= map key) (mapping-range= map key) (mapping-range>= map key)
              (mapping-range> map key)))

    (define (mapping-catenate comparator before key value after)
      (let ((result (empty 'mapping-catenate comparator)))
        (with-tree result (joined (tree 'mapping-catenate before) (new-entry 'mapping-catenate result key value)
                                  (tree 'mapping-catenate after)))))

    (define (mapping-map/monotone f comparator map)
      (expect-procedure 'mapping-map/monotone f)
      (let ((result (empty 'mapping-map/monotone comparator)))
        (define (changed entry)
          (let-values (((key value) (f (key-of entry) (value-of entry)))) (new-entry 'mapping-map/monotone result key value)))
        (with-tree result (rebuilt changed (tree 'mapping-map/monotone map)))))

    (define (mapping-fold/reverse f seed map)
      (expect-procedure 'mapping-fold/reverse f)
      (fold-tree-right (lambda (entry seed) (f (key-of entry) (value-of entry) seed)) seed (tree 'mapping-fold/reverse map)))))
