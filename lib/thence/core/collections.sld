;;; What the sets and the bags of SRFI 113 have in common. Each holds a persistent map from its elements to
;;; their counts, so a copy takes constant time. A procedure here whose name ends with `!` gives its
;;; collection a new map, and returns the collection.
(define-library (thence core collections)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core comparators) (thence core list-folds)
          (thence core lists) (thence core maps) (thence core trees))
  (export set? bag? set-of bag-of a-set a-bag empty map-in tree-in copied counted! added! deleted! replaced! mapped!
          sifted! parted! combined! search! recounted grown disjoint? member-of listed total found some? folded visit
          less apart chain? same? part? whole? proper-part? proper-whole?)
  (begin
    (define-record-type <set> (set-of %map) set? (%map set-map set-set-map!))

    ;; The total is the sum of the counts, or #f until it is wanted.
    (define-record-type <bag> (bag-with %map %total) bag? (%map bag-map set-bag-map!) (%total bag-total set-bag-total!))

    (define (bag-of map) (bag-with map #f))

    (define (a-set who value) (expect who set? "a set" value) value)
    (define (a-bag who value) (expect who bag? "a bag" value) value)

    (define (like who model value)
      (if (set? model) (a-set who value) (a-bag who value))
      (unless (eq? (equality-of (key-comparator (map-in model))) (equality-of (key-comparator (map-in value))))
        (%fail who "the comparators differ in their equality:" model value))
      value)

    (define (empty who comparator) (empty-map who comparator (and (comparator? comparator) (hash-of comparator) #t)))

    (define (map-in collection) (if (set? collection) (set-map collection) (bag-map collection)))
    (define (tree-in collection) (tree-of (map-in collection)))

    (define (copied collection)
      (if (set? collection) (set-of (set-map collection)) (bag-with (bag-map collection) (bag-total collection))))

    ;; `growth` is how many elements that adds, or #f if it is not known.
    (define (become! collection map growth)
      (cond ((set? collection) (set-set-map! collection map))
            (else (set-bag-map! collection map)
                  (set-bag-total! collection (and growth (bag-total collection) (+ (bag-total collection) growth)))))
      collection)

    (define (total collection)
      (cond ((set? collection) (size (tree-in collection)))
            ((bag-total collection))
            (else (set-bag-total! collection (fold-tree (lambda (entry sum) (+ sum (value-of entry))) 0 (tree-in collection)))
                  (bag-total collection))))

    (define (recount entry count) (and (> count 0) (if (eqv? count (value-of entry)) entry (with-value entry count))))

    ;; Changes an element's count by so much, as far as it can go.
    (define (counted! who collection item change)
      (let*-values (((map) (map-in collection))
                    ((rank old) (locate map item))
                    ((before) (if old (value-of old) 0))
                    ((count) (max 0 (if (set? collection) (min 1 (+ before change)) (+ before change)))))
        (become! collection
                 (stored map rank old (if old (recount old count) (and (> count 0) (new-entry who map item count))))
                 (- count before))))

    (define (all-counted! who collection items change)
      (expect-list who items)
      (fold (lambda (item collection) (counted! who collection item change)) collection items))

    (define (added! who collection items) (all-counted! who collection items 1))
    (define (deleted! who collection items) (all-counted! who collection items -1))

    (define (replaced! who collection item)
      (let*-values (((map) (map-in collection)) ((rank old) (locate map item)))
        (become! collection (stored map rank old (and old (new-entry who map item (value-of old)))) 0)))

    (define (grown who stop? f successor seed)
      (expect-procedure who stop? f successor)
      (unfold stop? f successor seed))

    (define (mapped! who result f collection)
      (expect-procedure who f)
      (fold-tree (lambda (entry result) (counted! who result (f (key-of entry)) (value-of entry))) result (tree-in collection)))

    (define (recounted change map)
      (with-tree map (rebuilt (lambda (entry) (recount entry (change (value-of entry)))) (tree-of map))))

    ;; A test of entries, which holds where that of elements gives this truth.
    (define (gives who test wanted?)
      (expect-procedure who test)
      (lambda (entry) (not (eq? (not (test (key-of entry))) wanted?))))

    (define (sifted! who collection test wanted?)
      (become! collection (sifted (gives who test wanted?) (map-in collection)) #f))

    (define (parted! who collection test)
      (let* ((all (copied collection)) (in (sifted! who collection test #t)))
        (values in (combined! who all (list in) less))))

    (define (less a b) (- a b))
    (define (apart a b) (abs (- a b)))

    ;; `combine` gives an element's count from its counts in two collections.
    (define (combined! who collection others combine)
      (define (merge other map)
        (merged who map (> (combine 1 0) 0) (map-in (like who collection other)) (> (combine 0 1) 0)
                (lambda (a b) (recount a (combine (value-of a) (value-of b))))))
      (become! collection (fold merge (map-in collection) others) #f))

    (define (search! who collection item failure success)
      (expect-procedure who failure success)
      (let ((old (lookup (map-in collection) item)))
        (define (removed!) (counted! who collection item -1))
        (if old
            (success (key-of old)
                     (lambda (new result) (values (counted! who (removed!) new 1) result))
                     (lambda (result) (values (removed!) result)))
            (failure (lambda (result) (values (counted! who collection item 1) result))
                     (lambda (result) (values collection result))))))

    (define (disjoint? who a b) (not (tree-in (combined! who (copied a) (list b) min))))

    (define (member-of collection item default)
      (let ((entry (lookup (map-in collection) item))) (if entry (key-of entry) default)))

    (define (found who test collection failure)
      (let ((entry (search-tree (gives who test #t) (tree-in collection)))) (if entry (key-of entry) (failure))))

    (define (some? who test wanted? collection) (and (search-tree (gives who test wanted?) (tree-in collection)) #t))

    (define (each-time f)
      (lambda (entry seed) (do ((count (value-of entry) (- count 1)) (seed seed (f (key-of entry) seed))) ((= count 0) seed))))

    (define (folded who f seed collection)
      (expect-procedure who f)
      (fold-tree (each-time f) seed (tree-in collection)))

    (define (visit who f collection)
      (expect-procedure who f)
      (folded who (lambda (item nothing) (f item) nothing) (if #f #f) collection))

    (define (listed collection) (fold-tree-right (each-time cons) '() (tree-in collection)))

    (define (part? a b) (within? <= (map-in a) (map-in b)))
    (define (whole? a b) (part? b a))
    (define (same? a b) (and (= (total a) (total b)) (part? a b)))
    (define (proper-part? a b) (and (< (total a) (total b)) (part? a b)))
    (define (proper-whole? a b) (proper-part? b a))

    (define (chain? who holds? first more)
      (for-each (lambda (other) (like who first other)) more)
      (every holds? (cons first more) more))))
