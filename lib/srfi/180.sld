;;; JSON. The runtime reads it from a port, and the writing is done here.
(define-library (srfi 180)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (thence core lists))
  (export json-error? json-error-reason json-null? json-nesting-depth-limit json-number-of-character-limit
          json-generator json-fold json-read json-lines-read json-sequence-read json-accumulator json-write)
  (begin
    (define (json-error-reason error)
      (expect 'json-error-reason json-error? "a JSON error" error)
      (let ((port (open-output-string)))
        (write-string (error-object-message error) port)
        (for-each (lambda (irritant) (write-char #\space port) (write irritant port)) (error-object-irritants error))
        (get-output-string port)))

    (define (json-null? value) (eq? value 'null))

    (define json-nesting-depth-limit (make-parameter +inf.0))
    (define json-number-of-character-limit (make-parameter +inf.0))

    ;; A count, or #f for none.
    (define (limit who given)
      (expect who real? "a number as the limit" given)
      (and (< given 1e18) (if (> given 0) (exact (floor given)) 0)))

    (define (depth-limit who) (limit who (json-nesting-depth-limit)))
    (define (size-limit who) (limit who (json-number-of-character-limit)))

    (define (port-for who source)
      (cond ((input-port? source) source)
            ((procedure? source) (open-input-string (next-text source (size-limit who))))
            (else (%expected who "an input port or a generator" source))))

    ;; Takes no more of a generator than the next value needs. The runtime then judges that text.
    (define (next-text generate most)
      (let ((port (open-output-string)))
        (let loop ((count 0) (depth 0) (state 'between))
          (let ((char (if (and most (> count most)) (eof-object) (generate))))
            (define (go depth state)
              (if (and (<= depth 0) (eq? state 'ended)) (get-output-string port) (loop (+ count 1) depth state)))
            (unless (eof-object? char) (write-char char port))
            (cond ((eof-object? char) (get-output-string port))
                  ((eq? state 'escape) (go depth 'string))
                  ((eq? state 'string) (go depth (case char ((#\\) 'escape) ((#\") 'ended) (else 'string))))
                  (else
                   (case char
                     ((#\") (go depth 'string))
                     ((#\[ #\{) (if (< depth (%deepest-json)) (go (+ depth 1) 'between) (go 0 'ended)))
                     ((#\] #\}) (go (- depth 1) 'ended))
                     ((#\space #\tab #\newline #\return) (go depth (if (eq? state 'atom) 'ended 'between)))
                     (else (go depth 'atom)))))))))

    (define (read-value who source) (%json-value who (port-for who source) (depth-limit who) (size-limit who)))

    (define json-read (optional json-read () ((source (current-input-port))) (read-value 'json-read source)))

    (define (events who source)
      (let ((port (port-for who source)) (text (%json-text (depth-limit who) (size-limit who))))
        (lambda () (%json-event who port text))))

    (define json-generator
      (optional json-generator () ((source (current-input-port))) (events 'json-generator source)))

    (define json-fold
      (optional json-fold (step array-start array-end object-start object-end seed) ((source (current-input-port)))
        (expect-procedure 'json-fold step array-start array-end object-start object-end)
        (let ((next (events 'json-fold source)))
          (let loop ((seed seed) (outer '()))
            (let ((event (next)))
              (case event
                ((array-start) (loop (array-start seed) (cons seed outer)))
                ((object-start) (loop (object-start seed) (cons seed outer)))
                ((array-end) (loop (step (array-end seed) (car outer)) (cdr outer)))
                ((object-end) (loop (step (object-end seed) (car outer)) (cdr outer)))
                (else (if (eof-object? event) seed (loop (step event seed) outer)))))))))

    (define json-lines-read
      (optional json-lines-read () ((source (current-input-port))) (lambda () (read-value 'json-lines-read source))))

    ;; RFC 7464 has a reader pass an element that is broken, as one that a crash cut short.
    (define json-sequence-read
      (optional json-sequence-read () ((source (current-input-port)))
        (let ((next (if (procedure? source) source (lambda () (read-char source)))))
          (lambda ()
            (let loop ((port (open-output-string)))
              (let ((char (next)))
                (if (or (eof-object? char) (eqv? char #\x1E))
                    (let ((value (guard (error ((json-error? error) (eof-object)))
                                   (read-value 'json-sequence-read (open-input-string (get-output-string port))))))
                      (if (and (eof-object? value) (char? char)) (loop (open-output-string)) value))
                    (begin (write-char char port) (loop port)))))))))

    (define (write-text text port)
      (write-char #\" port)
      (do ((index 0 (+ index 1))) ((= index (string-length text)))
        (let ((char (string-ref text index)))
          (case char
            ((#\" #\\) (write-char #\\ port) (write-char char port))
            ((#\newline) (write-string "\\n" port))
            ((#\return) (write-string "\\r" port))
            ((#\tab) (write-string "\\t" port))
            (else
             (cond ((char>=? char #\space) (write-char char port))
                   (else (write-string (if (char<? char #\x10) "\\u000" "\\u00") port)
                         (write-string (number->string (char->integer char) 16) port)))))))
      (write-char #\" port))

    (define (write-atom who value port)
      (cond ((string? value) (write-text value port))
            ((or (exact-integer? value) (and (rational? value) (inexact? value))) (write value port))
            ((boolean? value) (write-string (if value "true" "false") port))
            ((json-null? value) (write-string "null" port))
            (else (%json-fail who "JSON has no form for" value))))

    (define (write-value value depth port)
      (cond ((not (or (vector? value) (list? value))) (write-atom 'json-write value port))
            ((= depth (%deepest-json)) (%json-fail 'json-write "the value is nested deeper than" depth))
            ((vector? value)
             (write-char #\[ port)
             (do ((index 0 (+ index 1))) ((= index (vector-length value)))
               (unless (= index 0) (write-char #\, port))
               (write-value (vector-ref value index) (+ depth 1) port))
             (write-char #\] port))
            (else
             (write-char #\{ port)
             (do ((members value (cdr members))) ((null? members))
               (let ((member (car members)))
                 (unless (and (pair? member) (symbol? (car member)))
                   (%json-fail 'json-write "a list is an object, and each item a pair with a symbol first, unlike" member))
                 (unless (eq? members value) (write-char #\, port))
                 (write-text (symbol->string (car member)) port)
                 (write-char #\: port)
                 (write-value (cdr member) (+ depth 1) port)))
             (write-char #\} port))))

    ;; The target gets all that `write!` writes, or nothing if that fails.
    (define (deliver who target write!)
      (let ((port (open-output-string)))
        (write! port)
        (cond ((output-port? target) (write-string (get-output-string port) target))
              ((procedure? target) (target (get-output-string port)) (if #f #f))
              (else (%expected who "an output port or an accumulator" target)))))

    (define json-write
      (optional json-write (value) ((target (current-output-port)))
        (deliver 'json-write target (lambda (port) (write-value value 0 port)))))

    ;; The state has a symbol for each structure that is open, innermost first, which says what it takes next.
    (define (json-accumulator target)
      (define state '())
      (define (refuse event) (%json-fail 'json-accumulator "this cannot come next:" event))
      (define (accept event port)
        (let ((next (and (pair? state) (car state))))
          (define (then! next) (set! state (cons next (cdr state))))
          (define (close! bracket) (write-char bracket port) (set! state (cdr state)))
          (cond ((and (eq? event 'array-end) (memq next '(first-item item))) (close! #\]))
                ((and (eq? event 'object-end) (memq next '(first-key key))) (close! #\}))
                ((memq event '(array-end object-end)) (refuse event))
                ((memq next '(first-key key))
                 (unless (string? event) (refuse event))
                 (when (eq? next 'key) (write-char #\, port))
                 (write-text event port)
                 (write-char #\: port)
                 (then! 'value))
                (else
                 (when (eq? next 'item) (write-char #\, port))
                 (case event
                   ((array-start) (write-char #\[ port))
                   ((object-start) (write-char #\{ port))
                   (else (write-atom 'json-accumulator event port)))
                 (when next (then! (if (eq? next 'value) 'key 'item)))
                 (case event
                   ((array-start) (set! state (cons 'first-item state)))
                   ((object-start) (set! state (cons 'first-key state))))))))
      (lambda (event)
        (cond ((not (eof-object? event)) (deliver 'json-accumulator target (lambda (port) (accept event port))))
              ((pair? state) (refuse event))
              ((procedure? target) (target event)))))))
