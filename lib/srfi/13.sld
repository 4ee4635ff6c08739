;;; Strings.
(define-library (srfi 13)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control)
          (thence core hashes) (thence core lists) (prefix (thence core sequences) r7rs:)
          (thence core list-folds))
  (reexport (thence core string-searches))
  (export string? make-string string string->list list->string string-length string-ref string-copy
          string-copy! string-set! string-fill! string-append string-null? string-tabulate
          reverse-list->string string-join substring/shared string-take string-drop string-take-right
          string-drop-right string-pad string-pad-right string-hash
          string-titlecase string-titlecase! string-upcase
          string-upcase! string-downcase string-downcase! string-reverse string-reverse!
          string-concatenate (rename string-concatenate string-concatenate/shared)
          (rename string-append string-append/shared) string-concatenate-reverse
          (rename string-concatenate-reverse string-concatenate-reverse/shared) string-map string-map!
          string-fold string-fold-right string-unfold string-unfold-right string-for-each
          string-for-each-index xsubstring string-xcopy! string-replace string-parse-start+end
          string-parse-final-start+end let-string-start+end check-substring-spec substring-spec-ok?)
  (begin
    (define (string-null? text) (eq? (string-size 'string-null? text) 0))

    (define-syntax checked-char
      (syntax-rules ()
        ((_ who expression) (let ((char expression)) (expect who char? "a character" char) char))))

    (define (string-tabulate f size)
      (expect-procedure 'string-tabulate f)
      (expect-count 'string-tabulate size)
      (do ((index 0 (+ index 1)) (chars '() (cons (checked-char 'string-tabulate (f index)) chars)))
          ((= index size) (list->string (reverse chars)))))

    (define (reverse-list->string chars)
      (expect-list 'reverse-list->string chars)
      (list->string (fold (lambda (char all) (cons (checked-char 'reverse-list->string char) all))
                          '()
                          chars)))

    (define (check-strings who texts)
      (expect-list who texts)
      (for-each (lambda (text) (expect-string who text)) texts))

    (define (string-concatenate texts)
      (check-strings 'string-concatenate texts)
      (apply string-append texts))

    (define string-concatenate-reverse
      (optional string-concatenate-reverse (texts)
          ((last "") (end (string-size 'string-concatenate-reverse last)))
        (check-strings 'string-concatenate-reverse texts)
        (%check-range 'string-concatenate-reverse 0 end (string-size 'string-concatenate-reverse last))
        (apply string-append (reverse (cons (substring last 0 end) texts)))))

    (define string-join
      (optional string-join (texts) ((delimiter " ") (grammar 'infix))
        (check-strings 'string-join texts)
        (expect-string 'string-join delimiter)
        (let ((prefixed (fold-right (lambda (text rest) (cons delimiter (cons text rest))) '() texts)))
          (apply string-append
                 (case grammar
                   ((prefix) prefixed)
                   ((suffix) (if (null? texts) '() (append (cdr prefixed) (list delimiter))))
                   ((infix) (if (null? texts) '() (cdr prefixed)))
                   ((strict-infix) (expect 'string-join pair? "a non-empty list" texts) (cdr prefixed))
                   (else (%expected 'string-join "infix, strict-infix, prefix or suffix" grammar)))))))

    (define substring/shared
      (ranged substring/shared (text) () (string-size text start end)
        (substring text start end)))

    ;; How many characters are left beside `count` of them.
    (define (remaining who text count)
      (%check-range who 0 count (string-size who text))
      (- (string-length text) count))

    (define (string-take text count)
      (remaining 'string-take text count)
      (substring text 0 count))

    (define (string-drop text count)
      (remaining 'string-drop text count)
      (string-copy text count))

    (define (string-take-right text count) (string-copy text (remaining 'string-take-right text count)))

    (define (string-drop-right text count) (substring text 0 (remaining 'string-drop-right text count)))

    (define (padding who size char present)
      (expect-count who size)
      (make-string (max 0 (- size present)) (checked-char who char)))

    (define string-pad
      (ranged string-pad (text size) ((char #\space)) (string-size text start end)
        (string-append (padding 'string-pad size char (- end start))
                       (substring text (max start (- end size)) end))))

    (define string-pad-right
      (ranged string-pad-right (text size) ((char #\space)) (string-size text start end)
        (let ((padding (padding 'string-pad-right size char (- end start))))
          (string-append (substring text start (min end (+ start size))) padding))))

    (define-syntax change-each!
      (syntax-rules ()
        ((_ who f text start end)
         (do ((index start (+ index 1))) ((>= index end))
           (string-set! text index (checked-char who (f (string-ref text index))))))))

    (define (upcase! text start end) (change-each! 'string-upcase char-upcase text start end))

    (define (downcase! text start end) (change-each! 'string-downcase char-downcase text start end))

    (define (titlecase! text start end)
      (let loop ((index start) (in-word? #f))
        (when (< index end)
          (let ((char (string-ref text index)))
            (string-set! text index (if in-word? (char-downcase char) (%char-titlecase char)))
            (loop (+ index 1)
                  (or (char-lower-case? char)
                      (char-upper-case? char)
                      (not (eqv? char (char-downcase char)))))))))

    (define (turn! text start end)
      (do ((low start (+ low 1)) (high (- end 1) (- high 1))) ((>= low high))
        (let ((char (string-ref text low)))
          (string-set! text low (string-ref text high))
          (string-set! text high char))))

    (define-syntax in-place
      (syntax-rules ()
        ((_ name change!) (ranged name (text) () (string-size text start end) (change! text start end)))))

    (define-syntax on-copy
      (syntax-rules ()
        ((_ name change!)
         (ranged name (text) () (string-size text start end)
           (let ((copy (substring text start end))) (change! copy 0 (- end start)) copy)))))

    (define string-upcase (on-copy string-upcase upcase!))
    (define string-downcase (on-copy string-downcase downcase!))
    (define string-titlecase (on-copy string-titlecase titlecase!))
    (define string-reverse (on-copy string-reverse turn!))
    (define string-upcase! (in-place string-upcase! upcase!))
    (define string-downcase! (in-place string-downcase! downcase!))
    (define string-titlecase! (in-place string-titlecase! titlecase!))
    (define string-reverse! (in-place string-reverse! turn!))

    ;; Takes further strings, as in R7RS, or bounds, as in the SRFI.
    (define-syntax with-bounds-or-strings
      (syntax-rules ()
        ((_ who standard)
         (case-lambda
           ((f text) (standard f text))
           ((f text next . more)
            (if (string? next)
                (apply standard f text next more)
                (let-string-start+end (start end) who text (cons next more)
                  (standard f (substring text start end)))))))))

    (define string-map (with-bounds-or-strings 'string-map r7rs:string-map))

    (define string-for-each (with-bounds-or-strings 'string-for-each r7rs:string-for-each))

    (define string-map!
      (ranged string-map! (f text) () (string-size text start end)
        (expect-procedure 'string-map! f)
        (change-each! 'string-map! f text start end)))

    (define string-for-each-index
      (ranged string-for-each-index (f text) () (string-size text start end)
        (expect-procedure 'string-for-each-index f)
        (do ((index start (+ index 1))) ((>= index end)) (f index))))

    (define string-fold
      (ranged string-fold (f seed text) () (string-size text start end)
        (expect-procedure 'string-fold f)
        (do ((index start (+ index 1))
             (result seed (f (string-ref text index) result)))
            ((>= index end) result))))

    (define string-fold-right
      (ranged string-fold-right (f seed text) () (string-size text start end)
        (expect-procedure 'string-fold-right f)
        (do ((index (- end 1) (- index 1)) (result seed (f (string-ref text index) result)))
            ((< index start) result))))

    ;; The characters, the last first, and the final string.
    (define (generate who stop? f successor seed base final)
      (expect-procedure who stop? f successor final)
      (expect-string who base)
      (do ((chars '() (cons (checked-char who (f seed)) chars)) (seed seed (successor seed)))
          ((stop? seed) (let ((last (final seed))) (expect-string who last) (values chars last)))))

    (define string-unfold
      (optional string-unfold (stop? f successor seed) ((base "") (final (lambda (seed) "")))
        (let-values (((chars last) (generate 'string-unfold stop? f successor seed base final)))
          (string-append base (list->string (reverse chars)) last))))

    (define string-unfold-right
      (optional string-unfold-right (stop? f successor seed) ((base "") (final (lambda (seed) "")))
        (let-values (((chars last) (generate 'string-unfold-right stop? f successor seed base final)))
          (string-append last (list->string chars) base))))

    ;; Without `to`, the result is as long as the part that it repeats.
    (define (repeat who text from to start end)
      (let* ((period (- end start)) (to (or to (and (exact-integer? from) (+ from period)))))
        (expect who exact-integer? "an exact integer" from to)
        (when (> from to) (%fail who "the start is after the end:" from to))
        (when (and (= period 0) (< from to)) (%fail who "cannot repeat an empty string"))
        (do ((result (make-string (- to from))) (index from (+ index 1))) ((= index to) result)
          (string-set! result (- index from) (string-ref text (+ start (modulo index period)))))))

    (define xsubstring
      (ranged xsubstring (text from) ((to #f)) (string-size text start end)
        (repeat 'xsubstring text from to start end)))

    (define string-xcopy!
      (ranged string-xcopy! (target at text from) ((to #f)) (string-size text start end)
        (let ((part (repeat 'string-xcopy! text from to start end)))
          (%check-room 'string-xcopy! at (string-length part) (string-size 'string-xcopy! target))
          (string-copy! target at part))))

    (define string-replace
      (ranged string-replace (text new from to) () (string-size new start end)
        (%check-range 'string-replace from to (string-size 'string-replace text))
        (string-append (substring text 0 from) (substring new start end) (string-copy text to))))

    (define (substring-spec-ok? text start end)
      (and (string? text) (exact-integer? start) (exact-integer? end) (<= 0 start end (string-length text))))

    ;; The SRFI passes the complaining procedure itself, and a symbol gives a better message.
    (define (name-of culprit) (if (symbol? culprit) culprit 'check-substring-spec))

    (define (check-substring-spec culprit text start end)
      (%check-range (name-of culprit) start end (string-size (name-of culprit) text)))

    (define (string-parse-start+end culprit text arguments)
      (let* ((start (if (pair? arguments) (car arguments) 0))
             (rest (if (pair? arguments) (cdr arguments) '()))
             (end (if (pair? rest) (car rest) (string-size (name-of culprit) text))))
        (check-substring-spec culprit text start end)
        (values (if (pair? rest) (cdr rest) '()) start end)))

    (define (string-parse-final-start+end culprit text arguments)
      (let-values (((rest start end) (string-parse-start+end culprit text arguments)))
        (when (pair? rest) (%fail (name-of culprit) "too many arguments:" rest))
        (values start end)))

    (define-syntax let-string-start+end
      (syntax-rules ()
        ((_ (start end) culprit text arguments . body)
         (let-values (((start end) (string-parse-final-start+end culprit text arguments))) . body))
        ((_ (start end rest) culprit text arguments . body)
         (let-values (((rest start end) (string-parse-start+end culprit text arguments))) . body))))))
