;;; Hashmaps: persistent maps whose keys have a hash function, and need no order.
(define-library (srfi 146 hash)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core comparators) (thence core mappings)
          (thence core maps) (only (srfi 128) comparator-register-default! make-default-comparator))
  (export hashmap hashmap-unfold hashmap? hashmap-map alist->hashmap make-hashmap-comparator hashmap-comparator
          comparator? (rename mapping-ref hashmap-ref) (rename mapping-ref/default hashmap-ref/default)
          (rename mapping-key-comparator hashmap-key-comparator) (rename mapping-contains? hashmap-contains?)
          (rename mapping-empty? hashmap-empty?) (rename mapping-disjoint? hashmap-disjoint?)
          (rename mapping-size hashmap-size) (rename mapping-find hashmap-find)
          (rename mapping-count hashmap-count) (rename mapping-any? hashmap-any?)
          (rename mapping-every? hashmap-every?) (rename mapping-keys hashmap-keys)
          (rename mapping-values hashmap-values) (rename mapping-entries hashmap-entries)
          (rename mapping-map->list hashmap-map->list) (rename mapping-for-each hashmap-for-each)
          (rename mapping-fold hashmap-fold) (rename mapping-copy hashmap-copy)
          (rename mapping-adjoin hashmap-adjoin) (rename mapping-adjoin hashmap-adjoin!)
          (rename mapping-set hashmap-set) (rename mapping-set hashmap-set!)
          (rename mapping-replace hashmap-replace) (rename mapping-replace hashmap-replace!)
          (rename mapping-delete hashmap-delete) (rename mapping-delete hashmap-delete!)
          (rename mapping-delete-all hashmap-delete-all) (rename mapping-delete-all hashmap-delete-all!)
          (rename mapping-intern hashmap-intern) (rename mapping-intern hashmap-intern!)
          (rename mapping-update hashmap-update) (rename mapping-update hashmap-update!)
          (rename mapping-pop hashmap-pop) (rename mapping-pop hashmap-pop!)
          (rename mapping-search hashmap-search) (rename mapping-search hashmap-search!)
          (rename mapping-filter hashmap-filter) (rename mapping-filter hashmap-filter!)
          (rename mapping-remove hashmap-remove) (rename mapping-remove hashmap-remove!)
          (rename mapping-partition hashmap-partition) (rename mapping-partition hashmap-partition!)
          (rename mapping-union hashmap-union) (rename mapping-union hashmap-union!)
          (rename mapping-intersection hashmap-intersection) (rename mapping-intersection hashmap-intersection!)
          (rename mapping-difference hashmap-difference) (rename mapping-difference hashmap-difference!)
          (rename mapping-xor hashmap-xor) (rename mapping-xor hashmap-xor!)
          (rename mapping-update/default hashmap-update/default)
          (rename mapping-update/default hashmap-update!/default) (rename mapping->alist hashmap->alist)
          (rename alist->mapping! alist->hashmap!) (rename mapping=? hashmap=?) (rename mapping<? hashmap<?)
          (rename mapping>? hashmap>?) (rename mapping<=? hashmap<=?) (rename mapping>=? hashmap>=?))
  (begin
    (define (empty who comparator) (and registered (empty-map who comparator #t)))

    (define (hashmap? value) (and (map? value) (hashed? value)))
    (define (hashmap comparator . items) (adjoin-all 'hashmap (empty 'hashmap comparator) items))
    (define (alist->hashmap comparator pairs) (adjoin-alist 'alist->hashmap (empty 'alist->hashmap comparator) pairs))
    (define (hashmap-map f comparator map) (mapped 'hashmap-map f (empty 'hashmap-map comparator) map))

    (define (hashmap-unfold stop? f successor seed comparator)
      (unfolded 'hashmap-unfold (empty 'hashmap-unfold comparator) stop? f successor seed))

    (define hashmap-comparator (make-hashmap-comparator (make-default-comparator)))

    ;; A program that can make one has the default comparator know of them.
    (define registered (begin (comparator-register-default! hashmap-comparator) #t))

    (define (make-hashmap-comparator comparator)
      (expect-comparator 'make-hashmap-comparator comparator)
      (comparator-of hashmap?
                     (lambda (a b) (same-entries? (equality-of comparator) a b))
                     #f
                     (lambda (map) (sum-of-hashes comparator map))))))
