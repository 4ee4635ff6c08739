;;; The part of SRFI 13 that compares and searches. Its `-ci` procedures fold one character at a
;;; time, to the lower case of its upper case.
(define-library (thence core string-searches)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core hashes)
          (thence core sequences) (srfi 14))
  (export string-every string-any string-index string-index-right string-skip string-skip-right
          string-count string-trim string-trim-right string-trim-both string-filter string-delete
          string-tokenize string-compare string-compare-ci string= string<> string< string> string<=
          string>= string-ci= string-ci<> string-ci< string-ci> string-ci<= string-ci>=
          string-prefix-length string-suffix-length string-prefix-length-ci string-suffix-length-ci
          string-prefix? string-suffix? string-prefix-ci? string-suffix-ci? string-contains
          string-contains-ci make-kmp-restart-vector kmp-step string-kmp-partial-search string-hash-ci)
  (begin
    (define (criterion? value) (or (char? value) (procedure? value) (char-set? value)))

    (define-syntax expect-criterion
      (syntax-rules ()
        ((_ who value) (expect who criterion? "a character, a character set or a predicate" value))))

    (define (meets? criterion char)
      (cond ((char? criterion) (eqv? criterion char))
            ((procedure? criterion) (criterion char))
            (else (char-set-contains? criterion char))))

    ;; The first index at which whether the character meets the criterion is `wanted?`, or `end`.
    (define (forward criterion wanted? text start end)
      (let loop ((index start))
        (if (and (< index end) (eq? (not (meets? criterion (string-ref text index))) wanted?))
            (loop (+ index 1))
            index)))

    ;; The index after the last such one, or `start`.
    (define (backward criterion wanted? text start end)
      (let loop ((index end))
        (if (and (> index start) (eq? (not (meets? criterion (string-ref text (- index 1)))) wanted?))
            (loop (- index 1))
            index)))

    (define-syntax finder
      (syntax-rules ()
        ((_ name from-right? wanted?)
         (ranged name (text criterion) () (string-size text start end)
           (expect-criterion 'name criterion)
           (if from-right?
               (let ((index (backward criterion wanted? text start end))) (and (> index start) (- index 1)))
               (let ((index (forward criterion wanted? text start end))) (and (< index end) index)))))))

    (define string-index (finder string-index #f #t))
    (define string-skip (finder string-skip #f #f))
    (define string-index-right (finder string-index-right #t #t))
    (define string-skip-right (finder string-skip-right #t #f))

    (define string-count
      (ranged string-count (text criterion) () (string-size text start end)
        (expect-criterion 'string-count criterion)
        (do ((index start (+ index 1))
             (total 0 (if (meets? criterion (string-ref text index)) (+ total 1) total)))
            ((>= index end) total))))

    (define-syntax quantifier
      (syntax-rules ()
        ((_ name connect)
         (ranged name (criterion text) () (string-size text start end)
           (expect-criterion 'name criterion)
           (if (< start end)
               (let loop ((index start))
                 (if (< (+ index 1) end)
                     (connect (meets? criterion (string-ref text index)) (loop (+ index 1)))
                     (meets? criterion (string-ref text index))))
               (connect))))))

    (define string-every (quantifier string-every and))
    (define string-any (quantifier string-any or))

    (define-syntax trimmer
      (syntax-rules ()
        ((_ name left? right?)
         (ranged name (text) ((criterion char-whitespace?)) (string-size text start end)
           (expect-criterion 'name criterion)
           (let ((start (if left? (forward criterion #f text start end) start)))
             (substring text start (if right? (backward criterion #f text start end) end)))))))

    (define string-trim (trimmer string-trim #t #f))
    (define string-trim-right (trimmer string-trim-right #f #t))
    (define string-trim-both (trimmer string-trim-both #t #t))

    (define (sift who criterion wanted? text start end)
      (expect-criterion who criterion)
      (do ((port (open-output-string)) (index start (+ index 1))) ((>= index end) (get-output-string port))
        (let ((char (string-ref text index)))
          (unless (eq? (not (meets? criterion char)) wanted?) (write-char char port)))))

    ;; A draft of the SRFI had the string first, and much code still does.
    (define-syntax sifter
      (syntax-rules ()
        ((_ name wanted?)
         (optional name (a b) ((start 0) (end (string-size 'name (if (string? a) a b))))
           (let ((text (if (string? a) a b)) (criterion (if (string? a) b a)))
             (%check-range 'name start end (string-size 'name text))
             (sift 'name criterion wanted? text start end))))))

    (define string-filter (sifter string-filter #t))
    (define string-delete (sifter string-delete #f))

    (define string-tokenize
      (ranged string-tokenize (text) ((criterion char-set:graphic)) (string-size text start end)
        (expect-criterion 'string-tokenize criterion)
        (let loop ((end end) (tokens '()))
          (let* ((end (backward criterion #t text start end)) (first (backward criterion #f text start end)))
            (if (= first end) tokens (loop first (cons (substring text first end) tokens)))))))

    ;; A procedure of two strings, the `fixed` arguments, and optional bounds for each string.
    (define-syntax on-two
      (syntax-rules ()
        ((_ name (a a-start a-end) (b b-start b-end) (fixed ...) result)
         (optional name (a b fixed ...)
             ((a-start 0) (a-end (string-size 'name a)) (b-start 0) (b-end (string-size 'name b)))
           (%check-range 'name a-start a-end (string-size 'name a))
           (%check-range 'name b-start b-end (string-size 'name b))
           result))))

    (define (fold-case char) (char-downcase (char-upcase char)))

    (define (same-letter? x y) (or (eqv? x y) (eqv? (fold-case x) (fold-case y))))

    (define (same? fold? x y) (if fold? (same-letter? x y) (eqv? x y)))

    (define string-hash-ci
      (ranged string-hash-ci (text) ((bound #f)) (string-size text start end)
        (string-ci-hash (string-map fold-case (substring text start end)) bound)))

    (define (prefix-length fold? a a-start a-end b b-start b-end)
      (let ((most (min (- a-end a-start) (- b-end b-start))))
        (let loop ((count 0))
          (if (and (< count most)
                   (same? fold? (string-ref a (+ a-start count)) (string-ref b (+ b-start count))))
              (loop (+ count 1))
              count))))

    (define (suffix-length fold? a a-start a-end b b-start b-end)
      (let ((most (min (- a-end a-start) (- b-end b-start))))
        (let loop ((count 0))
          (if (and (< count most)
                   (same? fold? (string-ref a (- a-end count 1)) (string-ref b (- b-end count 1))))
              (loop (+ count 1))
              count))))

    (define-syntax measure
      (syntax-rules ()
        ((_ name common fold?) (on-two name (a i j) (b k l) () (common fold? a i j b k l)))))

    (define string-prefix-length (measure string-prefix-length prefix-length #f))
    (define string-suffix-length (measure string-suffix-length suffix-length #f))
    (define string-prefix-length-ci (measure string-prefix-length-ci prefix-length #t))
    (define string-suffix-length-ci (measure string-suffix-length-ci suffix-length #t))

    (define-syntax affix-test
      (syntax-rules ()
        ((_ name common fold?) (on-two name (a i j) (b k l) () (= (common fold? a i j b k l) (- j i))))))

    (define string-prefix? (affix-test string-prefix? prefix-length #f))
    (define string-suffix? (affix-test string-suffix? suffix-length #f))
    (define string-prefix-ci? (affix-test string-prefix-ci? prefix-length #t))
    (define string-suffix-ci? (affix-test string-suffix-ci? suffix-length #t))

    ;; A number with the sign of the comparison, and the index in `a` of the first difference.
    (define (compare fold? a a-start a-end b b-start b-end)
      (define (code text index)
        (char->integer (if fold? (fold-case (string-ref text index)) (string-ref text index))))
      (let* ((common (prefix-length fold? a a-start a-end b b-start b-end))
             (i (+ a-start common))
             (j (+ b-start common)))
        (values (if (and (< i a-end) (< j b-end)) (- (code a i) (code b j)) (- (- a-end i) (- b-end j))) i)))

    (define-syntax dispatcher
      (syntax-rules ()
        ((_ name fold?)
         (on-two name (a i j) (b k l) (less same greater)
           (let-values (((sign index) (compare fold? a i j b k l)))
             (expect-procedure 'name less same greater)
             ((cond ((negative? sign) less) ((zero? sign) same) (else greater)) index))))))

    (define string-compare (dispatcher string-compare #f))
    (define string-compare-ci (dispatcher string-compare-ci #t))

    (define-syntax relation
      (syntax-rules ()
        ((_ name fold? holds?)
         (on-two name (a i j) (b k l) ()
           (let-values (((sign index) (compare fold? a i j b k l))) (holds? sign 0))))))

    (define (differ? a b) (not (= a b)))

    (define string= (relation string= #f =))
    (define string<> (relation string<> #f differ?))
    (define string< (relation string< #f <))
    (define string> (relation string> #f >))
    (define string<= (relation string<= #f <=))
    (define string>= (relation string>= #f >=))
    (define string-ci= (relation string-ci= #t =))
    (define string-ci<> (relation string-ci<> #t differ?))
    (define string-ci< (relation string-ci< #t <))
    (define string-ci> (relation string-ci> #t >))
    (define string-ci<= (relation string-ci<= #t <=))
    (define string-ci>= (relation string-ci>= #t >=))

    ;; Searching follows Knuth, Morris and Pratt, and so takes linear time on any text.
    (define (advance same? pattern start restarts matched char)
      (cond ((< matched 0) 0)
            ((same? char (string-ref pattern (+ start matched))) (+ matched 1))
            (else (advance same? pattern start restarts (vector-ref restarts matched) char))))

    (define (restart-vector same? pattern start end)
      (do ((restarts (make-vector (- end start) -1)) (index 1 (+ index 1)))
          ((>= index (- end start)) restarts)
        (vector-set! restarts index
                     (advance same? pattern start restarts (vector-ref restarts (- index 1))
                              (string-ref pattern (+ start index -1))))))

    ;; Minus the index after a match, or else how much of the pattern the end of the text matches.
    (define (scan same? pattern pattern-start restarts matched text start end)
      (let loop ((index start) (matched matched))
        (cond ((= matched (vector-length restarts)) (- index))
              ((= index end) matched)
              (else
               (loop (+ index 1)
                     (advance same? pattern pattern-start restarts matched (string-ref text index)))))))

    (define-syntax searcher
      (syntax-rules ()
        ((_ name same?)
         (on-two name (text start end) (pattern from to) ()
           (cond ((= from to) start)
                 ((> (- to from) (- end start)) #f)
                 (else
                  (let* ((restarts (restart-vector same? pattern from to))
                         (found (scan same? pattern from restarts 0 text start end)))
                    (and (negative? found) (- (- found) (- to from))))))))))

    (define string-contains (searcher string-contains eqv?))
    (define string-contains-ci (searcher string-contains-ci same-letter?))

    (define make-kmp-restart-vector
      (ranged make-kmp-restart-vector (pattern) ((same? char=?)) (string-size pattern start end)
        (expect-procedure 'make-kmp-restart-vector same?)
        (restart-vector same? pattern start end)))

    (define (check-search who same? pattern start restarts matched)
      (expect-procedure who same?)
      (%check-room who start (vector-size who restarts) (string-size who pattern))
      (%check-room who matched 1 (vector-length restarts)))

    (define (kmp-step pattern restarts char matched same? start)
      (check-search 'kmp-step same? pattern start restarts matched)
      (advance same? pattern start restarts matched char))

    (define string-kmp-partial-search
      (ranged string-kmp-partial-search (pattern restarts text matched) ((same? char=?) (from 0))
          (string-size text start end)
        (check-search 'string-kmp-partial-search same? pattern from restarts matched)
        (scan same? pattern from restarts matched text start end)))))
