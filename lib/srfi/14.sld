;;; Character sets.
;;;
;;; A set is immutable, and is a vector of boundaries: the code points, in order, at which membership
;;; changes. So one merge does all the algebra, and equal sets have equal vectors.
(define-library (srfi 14)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core hashes)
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
    (define-record-type <char-set> (set-of %boundaries) char-set? (%boundaries boundaries))

    (define (checked who set)
      (expect who char-set? "a character set" set)
      (boundaries set))

    ;; How many boundaries are at or below a code point. That is odd for a member.
    (define (rank all code)
      (let loop ((low 0) (high (vector-length all)))
        (if (< low high)
            (let ((middle (arithmetic-shift (+ low high) -1)))
              (if (<= (vector-ref all middle) code) (loop (+ middle 1) high) (loop low middle)))
            low)))

    (define (char-set-contains? set char)
      (let ((all (checked 'char-set-contains? set)))
        (expect 'char-set-contains? char? "a character" char)
        (odd? (rank all (char->integer char)))))

    ;; The set of characters for which (member? in-a? in-b?) holds. It must not when both are false.
    (define (combine who member? a b)
      (define beyond #x110001)
      (let ((as (checked who a)) (bs (checked who b)))
        (let loop ((i 0) (j 0) (inside? #f) (found '()))
          (let* ((x (if (< i (vector-length as)) (vector-ref as i) beyond))
                 (y (if (< j (vector-length bs)) (vector-ref bs j) beyond))
                 (code (min x y)))
            (if (= code beyond)
                (set-of (list->vector (reverse found)))
                (let* ((i (if (= x code) (+ i 1) i))
                       (j (if (= y code) (+ j 1) j))
                       (now? (member? (odd? i) (odd? j))))
                  (loop i j now? (if (eq? now? inside?) found (cons code found)))))))))

    (define (either a b) (or a b))
    (define (both a b) (and a b))
    (define (only-first a b) (and a (not b)))
    (define (just-one a b) (not (eq? a b)))

    ;; Sets are combined in pairs, round after round, so that no range is copied once for each set.
    (define (combine-all who member? first rest)
      (let round ((sets rest) (done '()))
        (cond ((null? sets) (if (null? done) first (round (reverse done) '())))
              ((pair? (cdr sets)) (round (cddr sets) (cons (combine who member? (car sets) (cadr sets)) done)))
              ((null? done) (combine who member? first (car sets)))
              (else (round '() (cons (car sets) done))))))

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

    (define (same? a b) (equal? (boundaries a) (boundaries b)))

    (define (char-set= . sets) (related? 'char-set= same? sets))

    (define (char-set<= . sets)
      (related? 'char-set<= (lambda (a b) (same? a (char-set-intersection a b))) sets))

    (define char-set-hash
      (optional char-set-hash (set) ((bound #f))
        (bounded (%hash (checked 'char-set-hash set)) bound)))

    (define (of-list who chars)
      (expect-list who chars)
      (for-each (lambda (char) (expect who char? "a character" char)) chars)
      (set-of (%string-boundaries (list->string chars))))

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
        (combine 'string->char-set either base (set-of (%string-boundaries text)))))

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
        (let* ((end (min end #x110000)) (range (set-of (if (< start end) (vector start end) (vector)))))
          (combine 'ucs-range->char-set either base (char-set-intersection range)))))

    (define char-set-unfold
      (optional char-set-unfold (stop? f successor seed) ((base char-set:empty))
        (expect-procedure 'char-set-unfold stop? f successor)
        (onto 'char-set-unfold base (unfold-right stop? f successor seed))))

    ;; A cursor is a member, or #f at the end.
    (define (first-from all code)
      (let ((index (rank all code)))
        (cond ((odd? index) (integer->char code))
              ((< index (vector-length all)) (integer->char (vector-ref all index)))
              (else #f))))

    (define (char-set-cursor set) (first-from (checked 'char-set-cursor set) 0))

    (define (char-set-ref set cursor)
      (checked 'char-set-ref set)
      (expect 'char-set-ref char? "a cursor before the end" cursor)
      cursor)

    (define (char-set-cursor-next set cursor)
      (expect 'char-set-cursor-next char? "a cursor before the end" cursor)
      (first-from (checked 'char-set-cursor-next set) (+ (char->integer cursor) 1)))

    (define (end-of-char-set? cursor) (not cursor))

    (define (fold-members who f seed set)
      (let ((all (checked who set)))
        (do ((index 0 (+ index 2))
             (result seed (do ((code (vector-ref all index) (+ code 1))
                               (result result (f (integer->char code) result)))
                              ((= code (vector-ref all (+ index 1))) result))))
            ((= index (vector-length all)) result))))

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
      (let ((all (checked 'char-set-size set)))
        (do ((index 0 (+ index 2))
             (total 0 (+ total (- (vector-ref all (+ index 1)) (vector-ref all index)))))
            ((= index (vector-length all)) total))))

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

    (define char-set:empty (set-of #()))
    (define char-set:full (set-of #(0 #xD800 #xE000 #x110000)))
    (define char-set:ascii (set-of #(0 #x80)))
    (define char-set:iso-control (set-of #(0 #x20 #x7F #xA0)))
    (define char-set:hex-digit (set-of (%string-boundaries "0123456789abcdefABCDEF")))
    (define char-set:lower-case (set-of (%unicode-boundaries 'lower-case)))
    (define char-set:upper-case (set-of (%unicode-boundaries 'upper-case)))
    (define char-set:title-case (set-of (%unicode-boundaries 'title-case)))
    (define char-set:letter (set-of (%unicode-boundaries 'letter)))
    (define char-set:digit (set-of (%unicode-boundaries 'digit)))
    (define char-set:graphic (set-of (%unicode-boundaries 'graphic)))
    (define char-set:whitespace (set-of (%unicode-boundaries 'whitespace)))
    (define char-set:punctuation (set-of (%unicode-boundaries 'punctuation)))
    (define char-set:symbol (set-of (%unicode-boundaries 'symbol)))
    (define char-set:letter+digit (char-set-union char-set:letter char-set:digit))
    (define char-set:printing (char-set-union char-set:graphic char-set:whitespace))
    (define char-set:blank (char-set-adjoin (set-of (%unicode-boundaries 'space)) #\tab))))
