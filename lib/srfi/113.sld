;;; Sets and bags. A procedure without `!` is its twin on a copy, which takes constant time to make.
(define-library (srfi 113)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core collections) (thence core comparators)
          (thence core lists) (only (thence core maps) key-comparator lookup sum-of-hashes) (thence core trees)
          (only (srfi 128) comparator-register-default!))
  (export set? set list->set set-unfold set-map set-contains? set-empty? set-disjoint? set-member
          set-element-comparator set-copy set->list set-size set-find set-count set-any? set-every? set-fold
          set-for-each set-search! list->set! set-adjoin set-adjoin! set-replace set-replace! set-delete
          set-delete! set-delete-all set-delete-all! set-filter set-filter! set-remove set-remove! set-partition
          set-partition! set-union set-union! set-intersection set-intersection! set-difference set-difference!
          set-xor set-xor! set=? set<? set>? set<=? set>=? bag? bag list->bag bag-unfold bag-map bag-contains?
          bag-empty? bag-disjoint? bag-member bag-element-comparator bag-copy bag->list bag-size bag-find
          bag-count bag-any? bag-every? bag-fold bag-for-each bag-search! list->bag! bag-adjoin bag-adjoin!
          bag-replace bag-replace! bag-delete bag-delete! bag-delete-all bag-delete-all! bag-filter bag-filter!
          bag-remove bag-remove! bag-partition bag-partition! bag-union bag-union! bag-intersection
          bag-intersection! bag-difference bag-difference! bag-xor bag-xor! bag=? bag<? bag>? bag<=? bag>=?
          set-comparator bag-comparator bag-sum bag-sum! bag-product bag-product! bag-unique-size
          bag-element-count bag-for-each-unique bag-fold-unique bag-increment! bag-decrement! bag->set set->bag
          set->bag! bag->alist alist->bag)
  (begin
    (define (hash collection) (sum-of-hashes #f (map-in collection)))

    (define set-comparator (comparator-of set? same? #f hash))
    (define bag-comparator (comparator-of bag? same? #f hash))

    ;; A program that can make one has the default comparator know of them.
    (define registered (begin (for-each comparator-register-default! (list set-comparator bag-comparator)) #t))

    (define (new-set who comparator) (and registered (set-of (empty who comparator))))
    (define (new-bag who comparator) (and registered (bag-of (empty who comparator))))

    ;; The SRFI has the comparator first, and its sample implementation has it last.
    (define (unfolded who new a b c d e)
      (if (procedure? a)
          (added! who (new who e) (grown who a b c d))
          (added! who (new who a) (grown who b c d e))))

    (define (set comparator . items) (added! 'set (new-set 'set comparator) items))
    (define (list->set comparator items) (added! 'list->set (new-set 'list->set comparator) items))
    (define (set-unfold a b c d e) (unfolded 'set-unfold new-set a b c d e))
    (define (set-map comparator f set) (mapped! 'set-map (new-set 'set-map comparator) f (a-set 'set-map set)))
    (define (set-contains? set item) (and (lookup (map-in (a-set 'set-contains? set)) item) #t))
    (define (set-empty? set) (not (tree-in (a-set 'set-empty? set))))
    (define (set-disjoint? a b) (disjoint? 'set-disjoint? (a-set 'set-disjoint? a) (a-set 'set-disjoint? b)))
    (define (set-member set item default) (member-of (a-set 'set-member set) item default))
    (define (set-element-comparator set) (key-comparator (map-in (a-set 'set-element-comparator set))))
    (define (set-copy set) (copied (a-set 'set-copy set)))
    (define (set->list set) (listed (a-set 'set->list set)))
    (define (set-size set) (total (a-set 'set-size set)))
    (define (set-find test set failure) (found 'set-find test (a-set 'set-find set) failure))
    (define (set-count test set) (total (sifted! 'set-count (copied (a-set 'set-count set)) test #t)))
    (define (set-any? test set) (some? 'set-any? test #t (a-set 'set-any? set)))
    (define (set-every? test set) (not (some? 'set-every? test #f (a-set 'set-every? set))))
    (define (set-fold f seed set) (folded 'set-fold f seed (a-set 'set-fold set)))
    (define (set-for-each f set) (visit 'set-for-each f (a-set 'set-for-each set)))
    (define (set-search! set item failure success)
      (search! 'set-search! (a-set 'set-search! set) item failure success))
    (define (list->set! set items) (added! 'list->set! (a-set 'list->set! set) items))
    (define (set-adjoin set . items) (added! 'set-adjoin (copied (a-set 'set-adjoin set)) items))
    (define (set-adjoin! set . items) (added! 'set-adjoin! (a-set 'set-adjoin! set) items))
    (define (set-replace set item) (replaced! 'set-replace (copied (a-set 'set-replace set)) item))
    (define (set-replace! set item) (replaced! 'set-replace! (a-set 'set-replace! set) item))
    (define (set-delete set . items) (deleted! 'set-delete (copied (a-set 'set-delete set)) items))
    (define (set-delete! set . items) (deleted! 'set-delete! (a-set 'set-delete! set) items))
    (define (set-delete-all set items) (deleted! 'set-delete-all (copied (a-set 'set-delete-all set)) items))
    (define (set-delete-all! set items) (deleted! 'set-delete-all! (a-set 'set-delete-all! set) items))
    (define (set-filter test set) (sifted! 'set-filter (copied (a-set 'set-filter set)) test #t))
    (define (set-filter! test set) (sifted! 'set-filter! (a-set 'set-filter! set) test #t))
    (define (set-remove test set) (sifted! 'set-remove (copied (a-set 'set-remove set)) test #f))
    (define (set-remove! test set) (sifted! 'set-remove! (a-set 'set-remove! set) test #f))
    (define (set-partition test set) (parted! 'set-partition (copied (a-set 'set-partition set)) test))
    (define (set-partition! test set) (parted! 'set-partition! (a-set 'set-partition! set) test))
    (define (set-union set . more) (combined! 'set-union (copied (a-set 'set-union set)) more max))
    (define (set-union! set . more) (combined! 'set-union! (a-set 'set-union! set) more max))
    (define (set-intersection set . more)
      (combined! 'set-intersection (copied (a-set 'set-intersection set)) more min))
    (define (set-intersection! set . more) (combined! 'set-intersection! (a-set 'set-intersection! set) more min))
    (define (set-difference set . more) (combined! 'set-difference (copied (a-set 'set-difference set)) more less))
    (define (set-difference! set . more) (combined! 'set-difference! (a-set 'set-difference! set) more less))
    (define (set-xor set other) (combined! 'set-xor (copied (a-set 'set-xor set)) (list other) apart))
    (define (set-xor! set other) (combined! 'set-xor! (a-set 'set-xor! set) (list other) apart))
    (define (set=? set . more) (chain? 'set=? same? (a-set 'set=? set) more))
    (define (set<? set . more) (chain? 'set<? proper-part? (a-set 'set<? set) more))
    (define (set>? set . more) (chain? 'set>? proper-whole? (a-set 'set>? set) more))
    (define (set<=? set . more) (chain? 'set<=? part? (a-set 'set<=? set) more))
    (define (set>=? set . more) (chain? 'set>=? whole? (a-set 'set>=? set) more))

    (define (bag comparator . items) (added! 'bag (new-bag 'bag comparator) items))
    (define (list->bag comparator items) (added! 'list->bag (new-bag 'list->bag comparator) items))
    (define (bag-unfold a b c d e) (unfolded 'bag-unfold new-bag a b c d e))
    (define (bag-map comparator f bag) (mapped! 'bag-map (new-bag 'bag-map comparator) f (a-bag 'bag-map bag)))
    (define (bag-contains? bag item) (and (lookup (map-in (a-bag 'bag-contains? bag)) item) #t))
    (define (bag-empty? bag) (not (tree-in (a-bag 'bag-empty? bag))))
    (define (bag-disjoint? a b) (disjoint? 'bag-disjoint? (a-bag 'bag-disjoint? a) (a-bag 'bag-disjoint? b)))
    (define (bag-member bag item default) (member-of (a-bag 'bag-member bag) item default))
    (define (bag-element-comparator bag) (key-comparator (map-in (a-bag 'bag-element-comparator bag))))
    (define (bag-copy bag) (copied (a-bag 'bag-copy bag)))
    (define (bag->list bag) (listed (a-bag 'bag->list bag)))
    (define (bag-size bag) (total (a-bag 'bag-size bag)))
    (define (bag-find test bag failure) (found 'bag-find test (a-bag 'bag-find bag) failure))
    (define (bag-count test bag) (total (sifted! 'bag-count (copied (a-bag 'bag-count bag)) test #t)))
    (define (bag-any? test bag) (some? 'bag-any? test #t (a-bag 'bag-any? bag)))
    (define (bag-every? test bag) (not (some? 'bag-every? test #f (a-bag 'bag-every? bag))))
    (define (bag-fold f seed bag) (folded 'bag-fold f seed (a-bag 'bag-fold bag)))
    (define (bag-for-each f bag) (visit 'bag-for-each f (a-bag 'bag-for-each bag)))
    (define (bag-search! bag item failure success)
      (search! 'bag-search! (a-bag 'bag-search! bag) item failure success))
    (define (list->bag! bag items) (added! 'list->bag! (a-bag 'list->bag! bag) items))
    (define (bag-adjoin bag . items) (added! 'bag-adjoin (copied (a-bag 'bag-adjoin bag)) items))
    (define (bag-adjoin! bag . items) (added! 'bag-adjoin! (a-bag 'bag-adjoin! bag) items))
    (define (bag-replace bag item) (replaced! 'bag-replace (copied (a-bag 'bag-replace bag)) item))
    (define (bag-replace! bag item) (replaced! 'bag-replace! (a-bag 'bag-replace! bag) item))
    (define (bag-delete bag . items) (deleted! 'bag-delete (copied (a-bag 'bag-delete bag)) items))
    (define (bag-delete! bag . items) (deleted! 'bag-delete! (a-bag 'bag-delete! bag) items))
    (define (bag-delete-all bag items) (deleted! 'bag-delete-all (copied (a-bag 'bag-delete-all bag)) items))
    (define (bag-delete-all! bag items) (deleted! 'bag-delete-all! (a-bag 'bag-delete-all! bag) items))
    (define (bag-filter test bag) (sifted! 'bag-filter (copied (a-bag 'bag-filter bag)) test #t))
    (define (bag-filter! test bag) (sifted! 'bag-filter! (a-bag 'bag-filter! bag) test #t))
    (define (bag-remove test bag) (sifted! 'bag-remove (copied (a-bag 'bag-remove bag)) test #f))
    (define (bag-remove! test bag) (sifted! 'bag-remove! (a-bag 'bag-remove! bag) test #f))
    (define (bag-partition test bag) (parted! 'bag-partition (copied (a-bag 'bag-partition bag)) test))
    (define (bag-partition! test bag) (parted! 'bag-partition! (a-bag 'bag-partition! bag) test))
    (define (bag-union bag . more) (combined! 'bag-union (copied (a-bag 'bag-union bag)) more max))
    (define (bag-union! bag . more) (combined! 'bag-union! (a-bag 'bag-union! bag) more max))
    (define (bag-intersection bag . more)
      (combined! 'bag-intersection (copied (a-bag 'bag-intersection bag)) more min))
    (define (bag-intersection! bag . more) (combined! 'bag-intersection! (a-bag 'bag-intersection! bag) more min))
    (define (bag-difference bag . more) (combined! 'bag-difference (copied (a-bag 'bag-difference bag)) more less))
    (define (bag-difference! bag . more) (combined! 'bag-difference! (a-bag 'bag-difference! bag) more less))
    (define (bag-xor bag other) (combined! 'bag-xor (copied (a-bag 'bag-xor bag)) (list other) apart))
    (define (bag-xor! bag other) (combined! 'bag-xor! (a-bag 'bag-xor! bag) (list other) apart))
    (define (bag=? bag . more) (chain? 'bag=? same? (a-bag 'bag=? bag) more))
    (define (bag<? bag . more) (chain? 'bag<? proper-part? (a-bag 'bag<? bag) more))
    (define (bag>? bag . more) (chain? 'bag>? proper-whole? (a-bag 'bag>? bag) more))
    (define (bag<=? bag . more) (chain? 'bag<=? part? (a-bag 'bag<=? bag) more))
    (define (bag>=? bag . more) (chain? 'bag>=? whole? (a-bag 'bag>=? bag) more))

    (define (bag-sum bag . more) (combined! 'bag-sum (copied (a-bag 'bag-sum bag)) more +))
    (define (bag-sum! bag . more) (combined! 'bag-sum! (a-bag 'bag-sum! bag) more +))

    (define (times who factor bag)
      (expect-count who factor)
      (bag-of (recounted (lambda (count) (* count factor)) (map-in (a-bag who bag)))))

    (define (bag-product factor bag) (times 'bag-product factor bag))

    (define (bag-product! factor bag)
      (let ((product (times 'bag-product! factor bag)))
        (combined! 'bag-product! bag (list product) (lambda (old new) new))))

    (define (bag-unique-size bag) (size (tree-in (a-bag 'bag-unique-size bag))))

    (define (bag-element-count bag item)
      (let ((entry (lookup (map-in (a-bag 'bag-element-count bag)) item))) (if entry (value-of entry) 0)))

    (define (unique who f seed bag)
      (fold-tree (lambda (entry seed) (f (key-of entry) (value-of entry) seed)) seed (tree-in (a-bag who bag))))

    (define (bag-fold-unique f seed bag) (expect-procedure 'bag-fold-unique f) (unique 'bag-fold-unique f seed bag))

    (define (bag-for-each-unique f bag)
      (expect-procedure 'bag-for-each-unique f)
      (unique 'bag-for-each-unique (lambda (item count nothing) (f item count) nothing) (if #f #f) bag))

    (define (changed! who bag item sign count)
      (expect who exact-integer? "an exact integer" count)
      (counted! who (a-bag who bag) item (* sign count)))

    (define (bag-increment! bag item count) (changed! 'bag-increment! bag item 1 count))
    (define (bag-decrement! bag item count) (changed! 'bag-decrement! bag item -1 count))

    (define (bag->set bag) (set-of (recounted (lambda (count) 1) (map-in (a-bag 'bag->set bag)))))
    (define (set->bag set) (bag-of (map-in (a-set 'set->bag set))))
    (define (set->bag! bag set) (added! 'set->bag! (a-bag 'set->bag! bag) (listed (a-set 'set->bag! set))))

    (define (bag->alist bag) (reverse (unique 'bag->alist (lambda (item count all) (cons (cons item count) all)) '() bag)))

    (define (alist->bag comparator pairs)
      (expect-list 'alist->bag pairs)
      (let ((bag (new-bag 'alist->bag comparator)))
        (for-each (lambda (pair)
                    (expect 'alist->bag pair? "a pair" pair)
                    (changed! 'alist->bag bag (car pair) 1 (cdr pair)))
                  pairs)
        bag))))
