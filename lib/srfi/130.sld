;;; Strings by cursors. Indexing takes constant time here, so a cursor is an index and most of this is SRFI 13.
(define-library (srfi 130)
  (import (thence syntax) (thence primitives) (thence core checks)
          (prefix (only (srfi 13) string-index string-index-right string-skip string-skip-right string-for-each-index
                        xsubstring string-tokenize)
                  srfi-13:)
          (only (srfi 14) char-set?))
  (reexport (only (srfi 13) string-null? string-every string-any string-tabulate string-unfold string-unfold-right
                  reverse-list->string string-join string-take string-drop string-take-right string-drop-right
                  string-pad string-pad-right string-trim string-trim-right string-trim-both string-prefix-length
                  string-suffix-length string-prefix? string-suffix? string-contains string-reverse
                  string-concatenate string-concatenate-reverse string-fold string-fold-right string-count
                  string-replace string-filter)
            (rename (only (srfi 13) string-delete) (string-delete string-remove)))
  (export string-cursor? string-cursor-start string-cursor-end string-cursor-next string-cursor-prev
          string-cursor-forward string-cursor-back string-cursor=? string-cursor<? string-cursor>? string-cursor<=?
          string-cursor>=? string-cursor-diff string-cursor->index string-index->cursor
          (rename string->list string->list/cursors) (rename string->vector string->vector/cursors)
          (rename string-ref string-ref/cursor) (rename substring substring/cursors)
          (rename string-copy string-copy/cursors) string-index string-index-right string-skip string-skip-right
          string-contains-right (rename srfi-13:string-for-each-index string-for-each-cursor) string-replicate
          string-split)
  (begin
    (define (string-cursor? value) (and (exact-integer? value) (>= value 0)))

    (define (cursor who text index)
      (%check-range who index index (string-size who text))
      index)

    (define (moved who text from sign count)
      (expect-count who count)
      (cursor who text (+ (cursor who text from) (* sign count))))

    (define (string-cursor-start text) (cursor 'string-cursor-start text 0))
    (define (string-cursor-end text) (string-size 'string-cursor-end text))
    (define (string-cursor-next text from) (moved 'string-cursor-next text from 1 1))
    (define (string-cursor-prev text from) (moved 'string-cursor-prev text from -1 1))
    (define (string-cursor-forward text from count) (moved 'string-cursor-forward text from 1 count))
    (define (string-cursor-back text from count) (moved 'string-cursor-back text from -1 count))
    (define (string-cursor->index text at) (cursor 'string-cursor->index text at))
    (define (string-index->cursor text at) (cursor 'string-index->cursor text at))

    (define (string-cursor-diff text start end)
      (%check-range 'string-cursor-diff start end (string-size 'string-cursor-diff text))
      (- end start))

    (define-syntax comparison
      (syntax-rules () ((_ name holds?) (lambda (a b) (expect-count 'name a b) (holds? a b)))))

    (define string-cursor=? (comparison string-cursor=? =))
    (define string-cursor<? (comparison string-cursor<? <))
    (define string-cursor>? (comparison string-cursor>? >))
    (define string-cursor<=? (comparison string-cursor<=? <=))
    (define string-cursor>=? (comparison string-cursor>=? >=))

    ;; A search that fails gives the bound that it reached, and one from the right gives the cursor after its find.
    (define-syntax forwards
      (syntax-rules ()
        ((_ name find) (ranged name (text test) () (string-size text start end) (or (find text test start end) end)))))

    (define-syntax backwards
      (syntax-rules ()
        ((_ name find)
         (ranged name (text test) () (string-size text start end)
           (let ((index (find text test start end))) (if index (+ index 1) start))))))

    (define string-index (forwards string-index srfi-13:string-index))
    (define string-skip (forwards string-skip srfi-13:string-skip))
    (define string-index-right (backwards string-index-right srfi-13:string-index-right))
    (define string-skip-right (backwards string-skip-right srfi-13:string-skip-right))

    ;; It searches backwards in stretches that double, so the time is linear in how far it has to go.
    (define string-contains-right
      (optional string-contains-right (text pattern)
          ((start 0) (end (string-size 'string-contains-right text))
           (from 0) (to (string-size 'string-contains-right pattern)))
        (%check-range 'string-contains-right start end (string-size 'string-contains-right text))
        (%check-range 'string-contains-right from to (string-size 'string-contains-right pattern))
        (let loop ((reach (+ 64 (- to from))) (pattern (string-reverse pattern from to)))
          (let* ((first (max start (- end reach))) (found (string-contains (string-reverse text first end) pattern)))
            (cond (found (- end found (- to from)))
                  ((> first start) (loop (* 2 reach) pattern))
                  (else #f))))))

    (define string-replicate
      (ranged string-replicate (text from to) () (string-size text start end)
        (srfi-13:xsubstring text from to start end)))

    ;; Beyond the SRFI, the delimiter may be a character, a set or a predicate, as in Guile. With none, the
    ;; result is the words between white space.
    (define string-split
      (case-lambda
        ((text) (expect-string 'string-split text) (srfi-13:string-tokenize text (lambda (c) (not (char-whitespace? c)))))
        ((text delimiter) (split text delimiter 'infix #f 0 #f))
        ((text delimiter grammar) (split text delimiter grammar #f 0 #f))
        ((text delimiter grammar limit) (split text delimiter grammar limit 0 #f))
        ((text delimiter grammar limit start) (split text delimiter grammar limit start #f))
        ((text delimiter grammar limit start end) (split text delimiter grammar limit start end))))

    (define (delimiter? value) (or (string? value) (char? value) (procedure? value) (char-set? value)))

    (define (grammar? value) (case value ((infix strict-infix prefix suffix) #t) (else #f)))

    (define (split text delimiter grammar limit start end)
      (let ((end (or end (string-size 'string-split text))) (width (if (string? delimiter) (string-length delimiter) 1)))
        (define (find from)
          (cond ((not (string? delimiter)) (srfi-13:string-index text delimiter from end))
                ((= width 1) (srfi-13:string-index text (string-ref delimiter 0) from end))
                ((= width 0) (and (< (+ from 1) end) (+ from 1)))
                (else (string-contains text delimiter from end))))
        (%check-range 'string-split start end (string-size 'string-split text))
        (expect 'string-split delimiter? "a string, a character, a character set or a predicate" delimiter)
        (expect 'string-split grammar? "infix, strict-infix, prefix or suffix" grammar)
        (when limit (expect-count 'string-split limit))
        (when (and (= start end) (eq? grammar 'strict-infix))
          (%fail 'string-split "there is nothing to split by the grammar" grammar))
        (if (and (= start end) (string? delimiter))
            '()
            (let loop ((from start) (splits 0) (pieces '()))
              (let ((at (and (not (eqv? splits limit)) (find from))))
                (cond ((and (eqv? at start) (eq? grammar 'prefix)) (loop (+ at width) (+ splits 1) pieces))
                      (at (loop (+ at width) (+ splits 1) (cons (substring text from at) pieces)))
                      ((and (= from end) (eq? grammar 'suffix)) (reverse pieces))
                      (else (reverse (cons (substring text from end) pieces)))))))))))
