;;; Persistent sequences of entries, as weight-balanced trees. An empty tree is #f.
;;;
;;; Every change is by rank, so nothing here compares keys. After Adams, with the balance that Hirai and
;;; Yamamoto proved right: no side is over three times as heavy as the other.
(define-library (thence core trees)
  (import (thence syntax) (thence primitives))
  (export entry code-of key-of value-of left right size entry-at inserted replaced deleted first-so-many all-but-first
          joined fold-tree fold-tree-right search-tree rebuilt)
  (begin
    ;; An entry is a node, whose place in any tree does not matter. Its code is its key's hash, or #f.
    (define-record-type node (node-of code key value size left right) node?
      (code code-of)
      (key key-of)
      (value value-of)
      (size node-size)
      (left left)
      (right right))

    (define (size tree) (if tree (node-size tree) 0))

    (define (entry code key value) (node-of code key value 1 #f #f))

    (define (branch before entry after)
      (node-of (code-of entry) (key-of entry) (value-of entry) (+ (size before) 1 (size after)) before after))

    (define (outweighs? a times b) (> (+ (size a) 1) (* times (+ (size b) 1))))

    (define (light? inner outer) (< (+ (size inner) 1) (* 2 (+ (size outer) 1))))

    ;; The sides are at most one step out of balance.
    (define (balanced before entry after)
      (cond ((outweighs? after 3 before)
             (let ((inner (left after)) (outer (right after)))
               (if (light? inner outer)
                   (branch (branch before entry inner) after outer)
                   (branch (branch before entry (left inner)) inner (branch (right inner) after outer)))))
            ((outweighs? before 3 after)
             (let ((inner (right before)) (outer (left before)))
               (if (light? inner outer)
                   (branch outer before (branch inner entry after))
                   (branch (branch outer before (left inner)) inner (branch (right inner) entry after)))))
            (else (branch before entry after))))

    (define (joined before entry after)
      (cond ((outweighs? after 3 before) (balanced (joined before entry (left after)) after (right after)))
            ((outweighs? before 3 after) (balanced (left before) before (joined (right before) entry after)))
            (else (branch before entry after))))

    (define (appended before after) (if after (joined before (entry-at after 0) (deleted after 0)) before))

    ;; Evaluates one of three expressions, by where a rank lies. To the right, `rank` counts from there.
    (define-syntax by-rank
      (syntax-rules ()
        ((_ tree rank if-left if-here if-right)
         (let ((before (size (left tree))))
           (cond ((< rank before) if-left) ((= rank before) if-here) (else (let ((rank (- rank before 1))) if-right)))))))

    (define (entry-at tree rank) (by-rank tree rank (entry-at (left tree) rank) tree (entry-at (right tree) rank)))

    (define (inserted tree rank entry)
      (cond ((not tree) (branch #f entry #f))
            ((<= rank (size (left tree))) (balanced (inserted (left tree) rank entry) tree (right tree)))
            (else (balanced (left tree) tree (inserted (right tree) (- rank (size (left tree)) 1) entry)))))

    (define (replaced tree rank entry)
      (by-rank tree rank
        (branch (replaced (left tree) rank entry) tree (right tree))
        (branch (left tree) entry (right tree))
        (branch (left tree) tree (replaced (right tree) rank entry))))

    (define (deleted tree rank)
      (by-rank tree rank
        (balanced (deleted (left tree) rank) tree (right tree))
        (appended (left tree) (right tree))
        (balanced (left tree) tree (deleted (right tree) rank))))

    (define (first-so-many tree rank)
      (and tree
           (by-rank tree rank
             (first-so-many (left tree) rank)
             (left tree)
             (joined (left tree) tree (first-so-many (right tree) rank)))))

    (define (all-but-first tree rank)
      (and tree
           (by-rank tree rank
             (joined (all-but-first (left tree) rank) tree (right tree))
             (joined #f tree (right tree))
             (all-but-first (right tree) rank))))

    (define (fold-tree f seed tree) (if tree (fold-tree f (f tree (fold-tree f seed (left tree))) (right tree)) seed))

    (define (fold-tree-right f seed tree)
      (if tree (fold-tree-right f (f tree (fold-tree-right f seed (right tree))) (left tree)) seed))

    ;; The first entry that passes a test, or #f.
    (define (search-tree test tree)
      (and tree (or (search-tree test (left tree)) (and (test tree) tree) (search-tree test (right tree)))))

    ;; In the place of each entry, in order, what `change` gives for it, unless that is #f.
    (define (rebuilt change tree)
      (and tree
           (let* ((before (rebuilt change (left tree))) (entry (change tree)) (after (rebuilt change (right tree))))
             (if entry (joined before entry after) (appended before after)))))))
