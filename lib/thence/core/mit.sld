;;; The names of MIT Scheme, and of Racket's `sicp` language, that solutions to SICP use.
(define-library (thence core mit)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (thence core eval)
          (thence core lists) (thence core list-folds) (thence core list-shapes) (thence core tables)
          (only (rnrs lists) fold-left) (only (thence core chez data) gensym)
          (only (srfi 13) string-contains string-pad string-pad-right))
  (export (rename lambda λ) named-lambda empty (rename null? empty?) identity inc dec cube (rename load load-relative)
          (rename call-with-values with-values) user-initial-environment
          (rename user-initial-environment system-global-environment) (rename interaction-environment nearest-repl/environment)
          floor->exact ceiling->exact round->exact truncate->exact (rename floor->exact exact-floor)
          (rename ceiling->exact exact-ceiling) (rename round->exact exact-round) exact-rational?
          exact-nonnegative-integer? (rename floor-quotient integer-floor) (rename bitwise-and bit-and)
          (rename bitwise-ior bit-or) (rename bitwise-xor bit-xor) (rename not false?) sublist except-last-pair
          reduce-left list-search-positive make-initialized-list make-initialized-vector vector-head vector-tail subvector vector-grow
          subvector->list del-assq del-assv del-assoc symbol<? symbol-append
          (rename gensym generate-uninterned-symbol) (rename string->symbol intern) string-head string-tail
          string-search-forward (rename string-pad string-pad-left) string-pad-right char-ascii? char->digit digit->char write-line call-with-output-string write-to-string
          condition/report-string (rename error-object-message condition/message)
          make-equal-hash-table make-strong-eqv-hash-table (rename make-strong-eqv-hash-table make-eq-hash-table)
          (rename make-strong-eqv-hash-table make-eqv-hash-table) (rename hash-table-set! hash-table/put!)
          (rename hash-table-ref/default hash-table/get) (rename hash-table-delete! hash-table/remove!)
          (rename hash-table-size hash-table/count) (rename hash-table-keys hash-table/key-list)
          (rename hash-table-values hash-table/datum-list) 2d-put! 2d-get real-time-clock
          (rename define define-integrable) unspecific (rename call/cc call-with-escape-continuation) load-option)
  (begin
    (define-syntax named-lambda
      (syntax-rules () ((_ (name . parameters) . body) (let ((name (lambda parameters . body))) name))))

    (define empty '())
    (define unspecific (if #f #f))

    ;; What these would load is always there.
    (define (load-option name)
      (unless (memq name '(format hash-table)) (%fail 'load-option "Thence does not have the option" name)))

    (define (identity value) value)
    (define user-initial-environment (interaction-environment))

    (define (inc z) (+ z 1))
    (define (dec z) (- z 1))
    (define (cube z) (* z z z))
    (define (floor->exact x) (exact (floor x)))
    (define (ceiling->exact x) (exact (ceiling x)))
    (define (round->exact x) (exact (round x)))
    (define (truncate->exact x) (exact (truncate x)))
    (define (exact-rational? value) (and (rational? value) (exact? value)))
    (define (exact-nonnegative-integer? value) (and (exact-integer? value) (>= value 0)))

    (define (sublist items start end) (list-tail (take items end) start))
    (define (except-last-pair items) (drop-right items 1))
    (define (reduce-left f initial items) (if (null? items) initial (fold-left f (car items) (cdr items))))
    (define (list-search-positive items wanted?) (find wanted? items))
    (define (make-initialized-list count f) (list-tabulate count f))
    (define (del-assq key entries) (alist-delete key entries eq?))
    (define (del-assv key entries) (alist-delete key entries eqv?))
    (define (del-assoc key entries) (alist-delete key entries equal?))

    (define (make-initialized-vector count f) (list->vector (list-tabulate count f)))
    (define (vector-head items end) (vector-copy items 0 end))
    (define (vector-tail items start) (vector-copy items start))
    (define (subvector items start end) (vector-copy items start end))
    (define (subvector->list items start end) (vector->list items start end))

    (define (vector-grow items size)
      (let ((grown (make-vector size))) (vector-copy! grown 0 items) grown))

    (define (symbol<? a b) (string<? (symbol->string a) (symbol->string b)))
    (define (symbol-append . symbols) (string->symbol (apply string-append (map symbol->string symbols))))
    (define (string-head text end) (substring text 0 end))
    (define (string-tail text start) (string-copy text start))

    (define string-search-forward
      (optional string-search-forward (wanted text) ((start 0)) (string-contains text wanted start)))

    (define (char-ascii? char) (char<=? char #\delete))

    (define char->digit
      (optional char->digit (char) ((radix 10)) (string->number (string char) radix)))

    (define digit->char
      (optional digit->char (digit) ((radix 10))
        (and (< -1 digit radix) (string-ref (number->string digit radix) 0))))

    (define write-line
      (optional write-line (value) ((port (current-output-port))) (write value port) (newline port)))

    (define (call-with-output-string use)
      (let ((port (open-output-string))) (use port) (get-output-string port)))

    (define (write-to-string value) (call-with-output-string (lambda (port) (write value port))))

    (define (condition/report-string raised)
      (call-with-output-string
       (lambda (port)
         (display (error-object-message raised) port)
         (for-each (lambda (irritant) (write-char #\space port) (write irritant port))
                   (error-object-irritants raised)))))

    (define (make-equal-hash-table . options) (make-hash-table equal?))
    (define (make-strong-eqv-hash-table . options) (make-hash-table eqv?))

    ;; For each first key, a list of pairs.
    (define associations (make-hash-table eqv?))

    (define (2d-put! one other value)
      (hash-table-update!/default associations one (lambda (all) (alist-cons other value (del-assv other all))) '()))

    (define (2d-get one other)
      (cond ((assv other (hash-table-ref/default associations one '())) => cdr) (else #f)))

    (define (real-time-clock) (quotient (* (current-jiffy) 1000) (jiffies-per-second)))))
