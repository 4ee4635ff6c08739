;;; Tables as comma-separated values. A row is a list of strings.
(define-library (thence csv)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (thence core lists)
          (only (srfi 1) every filter list-index) (only (srfi 13) string-skip string-trim-both))
  (export csv-read csv-fold csv->list csv-generator csv-select csv-write)
  (begin
    (define (separator? value)
      (and (char? value) (char<=? #\x1 value #\x7F) (not (memv value '(#\" #\newline #\return)))))

    (define-syntax expect-separator
      (syntax-rules () ((_ who value) (expect who separator? "an ASCII character that can separate fields" value))))

    ;; A procedure whose last arguments are a port and a separator. In `result`, (next) reads a row.
    (define-syntax reader
      (syntax-rules ()
        ((_ name required next result)
         (optional name required ((port (current-input-port)) (separator #f))
           (expect 'name input-port? "an input port" port)
           (when separator (expect-separator 'name separator))
           (let ((next (lambda () (%csv-row 'name port separator))))
             result)))))

    (define csv-read (reader csv-read () next (next)))
    (define csv-generator (reader csv-generator () next next))
    (define csv->list (reader csv->list () next (reverse (fold-rows cons '() next))))

    (define csv-fold
      (reader csv-fold (step seed) next (begin (expect-procedure 'csv-fold step) (fold-rows step seed next))))

    (define (fold-rows step seed next)
      (let ((row (next))) (if (eof-object? row) seed (fold-rows step (step row seed) next))))

    ;; The header is looked for among so many rows, since titles and notes may come before it.
    (define rows-before-header 50)

    (define csv-select
      (reader csv-select (names) next
        (begin
          (expect-list 'csv-select names)
          (for-each (lambda (name) (expect-string 'csv-select name)) names)
          (let ((columns (columns-named names next)))
            (lambda ()
              (let ((row (next)))
                (if (eof-object? row) row (map (lambda (column) (cell row column)) columns))))))))

    (define (cell row column)
      (cond ((null? row) "") ((> column 0) (cell (cdr row) (- column 1))) (else (string-trim-both (car row)))))

    (define (columns-named names next)
      (let loop ((count 0) (fewest-missing names))
        (let ((row (if (< count rows-before-header) (next) (eof-object))))
          (define (column-of name) (list-index (lambda (field) (string-ci=? (string-trim-both field) name)) row))
          (when (eof-object? row) (%fail 'csv-select "the header lacks the columns" fewest-missing))
          (let ((missing (filter (lambda (name) (not (column-of name))) names)))
            (cond ((null? missing) (map column-of names))
                  (else (loop (+ count 1) (if (< (length missing) (length fewest-missing)) missing fewest-missing))))))))

    (define (blank? value) (and (string? value) (not (string-skip value #\space))))

    (define csv-write
      (optional csv-write (row) ((port (current-output-port)) (separator #\,))
        (expect-list 'csv-write row)
        (expect 'csv-write output-port? "an output port" port)
        (expect-separator 'csv-write separator)
        (do ((fields row (cdr fields))) ((null? fields))
          (unless (eq? fields row) (write-char separator port))
          (write-field (text-of (car fields)) separator (and (eq? fields row) (every blank? row)) port))
        (newline port)))

    (define (text-of value)
      (if (string? value) value (let ((port (open-output-string))) (display value port) (get-output-string port))))

    ;; Whatever a reader might take for a separator is quoted, and so is a row that it might take for blank.
    (define (write-field text separator quoted? port)
      (define (plain? index)
        (or (= index (string-length text))
            (let ((char (string-ref text index)))
              (and (not (eqv? char separator))
                   (case char ((#\" #\newline #\return #\, #\; #\tab) #f) (else (plain? (+ index 1))))))))
      (cond ((and (not quoted?) (plain? 0)) (write-string text port))
            (else
             (write-char #\" port)
             (do ((index 0 (+ index 1))) ((= index (string-length text)))
               (when (eqv? (string-ref text index) #\") (write-char #\" port))
               (write-char (string-ref text index) port))
             (write-char #\" port))))))
