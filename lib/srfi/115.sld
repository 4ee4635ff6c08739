;;; Regular expressions. The runtime compiles and searches; this has the records and the iteration.
(define-library (srfi 115)
  (import (thence syntax) (thence primitives) (thence core char-sets) (thence core checks) (thence core control)
          (thence core lists))
  (export regexp rx regexp->sre char-set->sre valid-sre? regexp? regexp-matches regexp-matches? regexp-search
          regexp-fold regexp-extract regexp-split regexp-partition regexp-replace regexp-replace-all
          regexp-match? regexp-match-count regexp-match-submatch regexp-match-submatch-start
          regexp-match-submatch-end regexp-match->list)
  (begin
    (define-record-type <regexp> (compiled %sre %pattern) regexp? (%sre sre-of) (%pattern pattern-of))

    ;; The places are the start and end of the whole match, then those of each submatch or #f.
    (define-record-type <regexp-match> (matched %pattern %text %places) regexp-match?
      (%pattern matched-pattern)
      (%text matched-text)
      (%places places))

    (define cache (%make-pattern-cache))

    ;; A copy that has only what the runtime reads. That refuses one which is too deep.
    (define (plain who sre)
      (let copy ((sre sre) (depth 0))
        (cond ((pair? sre)
               (unless (and (list? sre) (< depth 1000)) (%fail who "this is not a pattern:" sre))
               (let each ((parts sre))
                 (if (pair? parts) (cons (copy (car parts) (+ depth 1)) (each (cdr parts))) '())))
              ((string? sre) (string-copy sre))
              ((regexp? sre) (sre-of sre))
              ((char-set? sre) (char-set->sre sre))
              (else sre))))

    (define (pattern who re) (if (regexp? re) (pattern-of re) (%pattern who cache (plain who re))))

    (define (regexp re . flags)
      (if (regexp? re) re (let ((sre (plain 'regexp re))) (compiled sre (%pattern 'regexp cache sre)))))

    (define-syntax rx (syntax-rules () ((_ sre ...) (regexp (quasiquote (: sre ...))))))

    (define (regexp->sre re) (plain 'regexp->sre (sre-of (regexp re))))

    (define (char-set->sre set)
      (expect 'char-set->sre char-set? "a character set" set)
      (list '/ (%tree-ranges (tree-of set))))

    (define (valid-sre? value) (guard (error ((error-object? error) #f)) (pattern 'valid-sre? value) #t))

    ;; Like `ranged`, but an end of #f is the end of the string.
    (define-syntax on-text
      (syntax-rules ()
        ((_ name required (before ...) (text start end) (after ...) . body)
         (optional name required (before ... (start 0) (end #f) after ...)
           (let ((end (or end (string-size 'name text))))
             (%check-range 'name start end (string-size 'name text))
             . body)))))

    (define (search pattern text start end from)
      (let ((found (%pattern-search pattern text start end from))) (and found (matched pattern text found))))

    (define regexp-search
      (on-text regexp-search (re text) () (text start end) ()
        (search (pattern 'regexp-search re) text start end start)))

    (define regexp-matches
      (on-text regexp-matches (re text) () (text start end) ()
        (let* ((pattern (pattern 'regexp-matches re)) (found (%pattern-match pattern text start end)))
          (and found (matched pattern text found)))))

    (define regexp-matches?
      (on-text regexp-matches? (re text) () (text start end) ()
        (and (%pattern-match (pattern 'regexp-matches? re) text start end) #t)))

    (define (start-of match) (vector-ref (places match) 0))
    (define (end-of match) (vector-ref (places match) 1))
    (define (empty? match) (eq? (start-of match) (end-of match)))

    ;; Where the search after a match starts.
    (define (after match) (if (empty? match) (+ (end-of match) 1) (end-of match)))

    (define (fold-matches pattern step seed text finish start end)
      (let loop ((from start) (last start) (seed seed))
        (let ((match (and (or (< from end) (= from start)) (search pattern text start end from))))
          (if match
              (loop (after match) (end-of match) (step last match text seed))
              (finish last #f text seed)))))

    (define (the-seed last match text seed) seed)

    (define regexp-fold
      (on-text regexp-fold (re step seed text) ((finish the-seed)) (text start end) ()
        (expect-procedure 'regexp-fold step finish)
        (fold-matches (pattern 'regexp-fold re) step seed text finish start end)))

    (define regexp-extract
      (on-text regexp-extract (re text) () (text start end) ()
        (reverse (fold-matches (pattern 'regexp-extract re)
                               (lambda (last match text all) (if (empty? match) all (cons (submatch match 0) all)))
                               '() text the-seed start end))))

    ;; The text around the matches that are not empty, with what `keep` adds for each of those. Last first.
    (define (pieces who re keep text start end)
      (fold-matches (pattern who re)
                    (lambda (last match text state)
                      (if (empty? match)
                          state
                          (cons (end-of match)
                                (keep match (cons (substring text (car state) (start-of match)) (cdr state))))))
                    (list start) text
                    (lambda (last match text state) (cons (substring text (car state) end) (cdr state)))
                    start end))

    (define regexp-split
      (on-text regexp-split (re text) () (text start end) ()
        (reverse (pieces 'regexp-split re (lambda (match all) all) text start end))))

    (define regexp-partition
      (on-text regexp-partition (re text) () (text start end) ()
        (let ((all (pieces 'regexp-partition re (lambda (match all) (cons (submatch match 0) all)) text start end)))
          (reverse (if (and (equal? (car all) "") (pair? (cdr all))) (cdr all) all)))))

    ;; Beyond the SRFI, a substitution may be a list of them, or a procedure of the match.
    (define (substitute who how match start end port)
      (cond ((string? how) (write-string how port))
            ((eq? how 'pre) (write-string (matched-text match) port start (start-of match)))
            ((eq? how 'post) (write-string (matched-text match) port (end-of match) end))
            ((list? how) (for-each (lambda (how) (substitute who how match start end port)) how))
            ((procedure? how) (let ((text (how match))) (expect-string who text) (write-string text port)))
            (else (write-string (or (submatch match (index-of who match how)) "") port))))

    (define regexp-replace
      (on-text regexp-replace (re text how) () (text start end) ((count 0))
        (expect-count 'regexp-replace count)
        (let ((pattern (pattern 'regexp-replace re)) (port (open-output-string)))
          (let loop ((from start) (count count))
            (let ((match (and (<= from end) (search pattern text start end from))))
              (cond ((not match) (substring text start end))
                    ((> count 0) (loop (after match) (- count 1)))
                    (else (substitute 'regexp-replace (list 'pre how 'post) match start end port)
                          (get-output-string port))))))))

    (define regexp-replace-all
      (on-text regexp-replace-all (re text how) () (text start end) ()
        (fold-matches (pattern 'regexp-replace-all re)
                      (lambda (last match text port)
                        (write-string text port last (start-of match))
                        (substitute 'regexp-replace-all how match start end port)
                        port)
                      (open-output-string) text
                      (lambda (last match text port) (write-string text port last end) (get-output-string port))
                      start end)))

    (define (count-of who match)
      (expect who regexp-match? "a match" match)
      (- (quotient (vector-length (places match)) 2) 1))

    (define (regexp-match-count match) (count-of 'regexp-match-count match))

    ;; Of several submatches with one name, the first that matched.
    (define (index-of who match field)
      (let ((count (count-of who match)))
        (or (if (symbol? field)
                (let loop ((names (%pattern-names (matched-pattern match))) (index 1) (unmatched #f))
                  (cond ((null? names) unmatched)
                        ((not (eq? (car names) field)) (loop (cdr names) (+ index 1) unmatched))
                        ((vector-ref (places match) (* 2 index)) index)
                        (else (loop (cdr names) (+ index 1) index))))
                (and (exact-integer? field) (<= 0 field count) field))
            (%fail who "the pattern has no such submatch:" field))))

    (define (submatch match index)
      (let ((start (vector-ref (places match) (* 2 index))))
        (and start (substring (matched-text match) start (vector-ref (places match) (+ (* 2 index) 1))))))

    (define (regexp-match-submatch match field) (submatch match (index-of 'regexp-match-submatch match field)))

    (define (regexp-match-submatch-start match field)
      (let ((index (index-of 'regexp-match-submatch-start match field))) (vector-ref (places match) (* 2 index))))

    (define (regexp-match-submatch-end match field)
      (let ((index (index-of 'regexp-match-submatch-end match field))) (vector-ref (places match) (+ (* 2 index) 1))))

    (define (regexp-match->list match)
      (do ((index (count-of 'regexp-match->list match) (- index 1)) (all '() (cons (submatch match index) all)))
          ((< index 0) all)))))
