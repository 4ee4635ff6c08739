;;; Character sets.
;;;
;;; A set is an immutable tree over the 2²¹ code points: four levels of vectors with sixteen branches, then
;;; fixnums of 32 bits with the sign extended. At any level, 0 stands for an empty tree and -1 for a full one.
;;; So equal sets have equal trees, and the algebra copies only the paths on which both operands have detail.
(define-library (srfi 14)
  (import (thence syntax) (thence primitives) (thence core char-sets) (thence core checks) (thence core hashes)
          (thence core list-folds) (thence core lists))
  (export char-set? char-set= char-set<= char-set-hash char-set-cursor char-set-ref
          char-set-cursor-next end-of-char-set? char-set-fold char-set-unfold char-set-for-each
          char-set-map char-set-copy char-set list->char-set string->char-set char-set-filter
          ucs-range->char-set ->char-set char-set->list char-set->string char-set-size char-set-count
          char-set-contains? char-set-every char-set-any char-set-adjoin char-set-delete
          char-set-complement char-set-union char-set-intersection char-set-difference char-set-xor
          char-set-diff+intersection (rename char-set-diff+intersection char-set-diff+intersection!)
          (rename char-set-unfold char-set-unfold!) (rename list->char-set list->char-set!)
          (rename string->char-set string->char-set!) (rename char-set-filter char-set-filter!)
          (rename ucs-range->char-set ucs-range->char-set!) (rename char-set-adjoin char-set-adjoin!)
          (rename char-set-delete char-set-delete!) (rename char-set-complement char-set-complement!)
          (rename char-set-union char-set-union!) (rename char-set-intersection char-set-intersection!)
          (rename char-set-difference char-set-difference!) (rename char-set-xor char-set-xor!)
          char-set:lower-case char-set:upper-case char-set:title-case char-set:letter char-set:digit
          char-set:letter+digit char-set:graphic char-set:printing char-set:whitespace
          char-set:iso-control char-set:punctuation char-set:symbol char-set:hex-digit char-set:blank
          char-set:ascii char-set:empty char-set:full)
  (begin
    (define (checked who set)
      (expect who char-set? "a character set" set)
      (tree-of set))

    ;; A branch of the root covers two to this power of code points.
    (define top-shift 17)

    (define (branch tree index) (if (vector? tree) (vector-ref tree index) tree))

    (define (char-set-contains? set char)
      (let ((root (checked 'char-set-contains? set)))
        (expect 'char-set-contains? char? "a character" char)
        (let* ((code (char->integer char))
               (down (lambda (tree shift) (branch tree (bitwise-and (arithmetic-shift code (- shift)) 15))))
               (bits (down (down (down (down root top-shift) 13) 9) 5)))
          (odd? (arithmetic-shift bits (- (bitwise-and code 31)))))))

    ;; Applies a bitwise operation to two trees.
    (define (merge operation a b)
      ;; The result, if the operation makes the tree empty or full or leaves it alone.
      (define (settled if-out if-in tree)
        (cond ((eq? if-out if-in) if-out) ((eq? if-out 0) tree) (else #f)))
      (or (cond ((not (or (vector? a) (vector? b))) (operation a b))
                ((not (vector? a)) (settled (operation a 0) (operation a -1) b))
                ((not (vector? b)) (settled (operation 0 b) (operation -1 b) a))
                (else (and (eq? a b) (settled (operation 0 0) (operation -1 -1) a))))
          (let ((tree (make-vector 16)))
            (do ((index 0 (+ index 1))) ((= index 16))
              (vector-set! tree index (merge operation (branch a index) (branch b index))))
            (let ((first (vector-ref tree 0)))
              (let uniform ((index 0))
                (cond ((= index 16) first)
                      ((and (memq first '(0 -1)) (eq? (vector-ref tree index) first)) (uniform (+ index 1)))
                      (else tree)))))))

    (define (combine who operation a b) (set-of (merge operation (checked who a) (checked who b))))

    (define (either a b) (bitwise-ior a b))
    (define (both a b) (bitwise-and a b))
    (define (only-first a b) (bitwise-and a (bitwise-not b)))
    (define (just-one a b) (bitwise-xor a b))

    (define (combine-all who operation first sets)
      (fold (lambda (set result) (combine who operation result set)) first sets))

    (define (char-set-union . sets) (combine-all 'char-set-union either char-set:empty sets))
    (define (char-set-intersection . sets) (combine-all 'char-set-intersection both char-set:full sets))
    (define (char-set-xor . sets) (combine-all 'char-set-xor just-one char-set:empty sets))
    (define (char-set-difference set . sets)
      (combine 'char-set-difference only-first set (combine-all 'char-set-difference either char-set:empty sets)))
    (define (char-set-complement set) (combine 'char-set-complement only-first char-set:full set))

    (define (char-set-diff+intersection set . sets)
      (let ((others (combine-all 'char-set-diff+intersection either char-set:empty sets)))
        (values (combine 'char-set-diff+intersection only-first set others)
                (char-set-intersection set others))))

    (define (related? who holds? sets)
      (for-each (lambda (set) (checked who set)) sets)
      (or (null? sets) (every holds? sets (cdr sets))))

    (define (same? a b) (equal? (tree-of a) (tree-of b)))

    (define (char-set= . sets) (related? 'char-set= same? sets))

    (define (char-set<= . sets)
      (related? 'char-set<= (lambda (a b) (eq? (merge only-first (tree-of a) (tree-of b)) 0)) sets))

    (define char-set-hash
      (optional char-set-hash (set) ((bound #f))
        (bounded (%hash (checked 'char-set-hash set)) bound)))

    (define (of-list who chars)
      (expect-list who chars)
      (for-each (lambda (char) (expect who char? "a character" char)) chars)
      (set-of (%string-tree (list->string chars))))

    (define (onto who base chars) (combine who either base (of-list who chars)))

    (define (char-set . chars) (of-list 'char-set chars))

    (define (char-set-adjoin set . chars) (onto 'char-set-adjoin set chars))

    (define (char-set-delete set . chars)
      (combine 'char-set-delete only-first set (of-list 'char-set-delete chars)))

    (define (char-set-copy set) (set-of (checked 'char-set-copy set)))

    (define list->char-set
      (optional list->char-set (chars) ((base char-set:empty))
        (onto 'list->char-set base chars)))

    (define string->char-set
      (optional string->char-set (text) ((base char-set:empty))
        (expect-string 'string->char-set text)
        (combine 'string->char-set either base (set-of (%string-tree text)))))

    (define (->char-set value)
      (cond ((char-set? value) value)
            ((string? value) (string->char-set value))
            ((char? value) (char-set value))
            (else (%expected '->char-set "a character set, a string or a character" value))))

    ;; Every Unicode character exists here, so there is nothing for `strict?` to refuse.
    (define ucs-range->char-set
      (optional ucs-range->char-set (start end) ((strict? #f) (base char-set:empty))
        (expect-count 'ucs-range->char-set start end)
        (when (> start end) (%fail 'ucs-range->char-set "the start is after the end:" start end))
        (let ((range (set-of (%range-tree (min start #x110000) (min end #x110000)))))
          (combine 'ucs-range->char-set either base (char-set-intersection range)))))

    (define char-set-unfold
      (optional char-set-unfold (stop? f successor seed) ((base char-set:empty))
        (expect-procedure 'char-set-unfold stop? f successor)
        (onto 'char-set-unfold base (unfold-right stop? f successor seed))))

    ;; A cursor is a member, or #f at the end.
    (define (first-from root from)
      (let search ((tree root) (start 0) (shift top-shift))
        (cond ((eq? tree 0) #f)
              ((eq? tree -1) (integer->char (max start from)))
              ((vector? tree)
               (let next ((index (max 0 (arithmetic-shift (- from start) (- shift)))))
                 (and (< index 16)
                      (or (search (vector-ref tree index) (+ start (arithmetic-shift index shift)) (- shift 4))
                          (next (+ index 1))))))
              (else (let next ((index (max 0 (- from start))))
                      (and (< index 32)
                           (if (odd? (arithmetic-shift tree (- index)))
                               (integer->char (+ start index))
                               (next (+ index 1)))))))))

    (define (char-set-cursor set) (first-from (checked 'char-set-cursor set) 0))

    (define (char-set-ref set cursor)
      (checked 'char-set-ref set)
      (expect 'char-set-ref char? "a cursor before the end" cursor)
      cursor)

    (define (char-set-cursor-next set cursor)
      (expect 'char-set-cursor-next char? "a cursor before the end" cursor)
      (first-from (checked 'char-set-cursor-next set) (+ (char->integer cursor) 1)))

    (define (end-of-char-set? cursor) (not cursor))

    ;; Folds (f bits start count result) over the leaves that are not empty. Bits beyond a fixnum's are its sign.
    (define (fold-leaves f seed root)
      (let visit ((tree root) (start 0) (count (arithmetic-shift 16 top-shift)) (result seed))
        (cond ((eq? tree 0) result)
              ((vector? tree)
               (do ((count (quotient count 16))
                    (index 0 (+ index 1))
                    (result result (visit (vector-ref tree index) (+ start (* index count)) count result)))
                   ((= index 16) result)))
              (else (f tree start count result)))))

    (define (fold-members who f seed set)
      (fold-leaves (lambda (bits start count result)
                     (do ((code start (+ code 1))
                          (bits bits (arithmetic-shift bits -1))
                          (result result (if (odd? bits) (f (integer->char code) result) result)))
                         ((= code (+ start count)) result)))
                   seed
                   (checked who set)))

    (define (members who set) (reverse (fold-members who cons '() set)))

    (define (char-set-fold f seed set)
      (expect-procedure 'char-set-fold f)
      (fold-members 'char-set-fold f seed set))

    (define (char-set-for-each f set)
      (expect-procedure 'char-set-for-each f)
      (fold-members 'char-set-for-each (lambda (char nothing) (f char) nothing) (if #f #f) set))

    (define (char-set-map f set)
      (expect-procedure 'char-set-map f)
      (of-list 'char-set-map (fold-members 'char-set-map (lambda (char all) (cons (f char) all)) '() set)))

    (define char-set-filter
      (optional char-set-filter (wanted? set) ((base char-set:empty))
        (define (keep char all) (if (wanted? char) (cons char all) all))
        (expect-procedure 'char-set-filter wanted?)
        (onto 'char-set-filter base (fold-members 'char-set-filter keep '() set))))

    (define (char-set->list set) (members 'char-set->list set))

    (define (char-set->string set) (list->string (members 'char-set->string set)))

    (define (char-set-size set)
      (fold-leaves (lambda (bits start count total)
                     (+ total (if (negative? bits) (- count (bit-count bits)) (bit-count bits))))
                   0
                   (checked 'char-set-size set)))

    (define (char-set-count wanted? set)
      (expect-procedure 'char-set-count wanted?)
      (fold-members 'char-set-count (lambda (char total) (if (wanted? char) (+ total 1) total)) 0 set))

    (define-syntax quantify
      (syntax-rules ()
        ((_ who connect f set)
         (let ((first (first-from (checked who set) 0)))
           (expect-procedure who f)
           (if first
               (let loop ((char first))
                 (let ((next (char-set-cursor-next set char)))
                   (if next (connect (f char) (loop next)) (f char))))
               (connect))))))

    (define (char-set-every f set) (quantify 'char-set-every and f set))

    (define (char-set-any f set) (quantify 'char-set-any or f set))

    (define char-set:empty (set-of 0))
    (define char-set:full (set-of (merge either (%range-tree 0 #xD800) (%range-tree #xE000 #x110000))))
    (define char-set:ascii (set-of (%range-tree 0 #x80)))
    (define char-set:iso-control (set-of (merge either (%range-tree 0 #x20) (%range-tree #x7F #xA0))))
    (define char-set:hex-digit (set-of (%string-tree "0123456789abcdefABCDEF")))
    (define char-set:lower-case (set-of (%unicode-tree 'lower-case)))
    (define char-set:upper-case (set-of (%unicode-tree 'upper-case)))
    (define char-set:title-case (set-of (%unicode-tree 'title-case)))
    (define char-set:letter (set-of (%unicode-tree 'letter)))
    (define char-set:digit (set-of (%unicode-tree 'digit)))
    (define char-set:graphic (set-of (%unicode-tree 'graphic)))
    (define char-set:whitespace (set-of (%unicode-tree 'whitespace)))
    (define char-set:punctuation (set-of (%unicode-tree 'punctuation)))
    (define char-set:symbol (set-of (%unicode-tree 'symbol)))
    (define char-set:letter+digit (char-set-union char-set:letter char-set:digit))
    (define char-set:printing (char-set-union char-set:graphic char-set:whitespace))
    (define char-set:blank (char-set-adjoin (set-of (%unicode-tree 'space)) #\tab))))
