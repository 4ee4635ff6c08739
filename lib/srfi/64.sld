;;; Test suites.
(define-library (srfi 64)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control)
          (thence core eval) (thence core list-folds) (thence core list-shapes) (thence core lists)
          (thence core test-runners))
  (reexport (except (thence core test-runners)
                    expect-runner tally! set-name! groups set-groups! skips set-skips! failures
                    set-failures! selection set-selection! make-group group-name group-size group-count
                    set-group-count! group-skips group-failures))
  (export (rename current test-runner-current) test-assert test-eqv test-eq test-equal test-approximate
          test-error test-read-eval-string test-begin test-end test-group test-group-with-cleanup
          test-match-name test-match-nth test-match-any test-match-all test-skip test-expect-fail
          test-runner-get test-runner-create test-runner-factory test-apply test-with-runner test-result-kind
          test-passed?)
  (begin
    (define current (make-parameter #f))

    (define test-runner-factory (make-parameter test-runner-simple))

    (define (test-runner-create) ((test-runner-factory)))

    (define (runner-for who)
      (or (current) (%fail who "there is no test runner; call test-begin first")))

    (define (test-runner-get) (runner-for 'test-runner-get))

    ;; The runner that `test-begin` installed for want of one. After its last `test-end` it stays current, since
    ;; programs read its counts then, but it gives way to the next `test-begin`.
    (define installed #f)

    (define test-begin
      (optional test-begin (name) ((size #f))
        (when (or (not (current)) (and (eq? (current) installed) (null? (groups installed))))
          (set! installed (test-runner-create))
          (current installed))
        (let ((runner (current)))
          (count-case! runner)
          (set-name! runner name)
          ((test-runner-on-group-begin runner) runner name size)
          (set-groups! runner
                       (cons (make-group name size 0 (skips runner) (failures runner)) (groups runner))))))

    (define (count-case! runner)
      (when (pair? (groups runner))
        (let ((group (car (groups runner)))) (set-group-count! group (+ (group-count group) 1)))))

    (define test-end
      (optional test-end () ((name #f))
        (let* ((runner (runner-for 'test-end))
               (group (if (pair? (groups runner))
                          (car (groups runner))
                          (%fail 'test-end "no group is open"))))
          (when (and name (not (equal? name (group-name group))))
            ((test-runner-on-bad-end-name runner) runner (group-name group) name))
          (when (and (group-size group) (not (eqv? (group-size group) (group-count group))))
            ((test-runner-on-bad-count runner) runner (group-count group) (group-size group)))
          ((test-runner-on-group-end runner) runner)
          (set-groups! runner (cdr (groups runner)))
          (set-skips! runner (group-skips group))
          (set-failures! runner (group-failures group))
          (when (null? (groups runner))
            ((test-runner-on-final runner) runner)))))

    (define (run-group name body)
      (let ((runner (current)))
        (when runner (set-name! runner name))
        (cond ((and runner (matches? (skips runner) runner))
               (count-case! runner)
               (test-result-clear runner)
               (test-result-set! runner 'result-kind 'skip)
               (tally! runner 'skip))
              (else (dynamic-wind (lambda () (test-begin name)) body (lambda () (test-end name)))))))

    (define-syntax test-group
      (syntax-rules () ((_ name form ...) (run-group name (lambda () form ... (if #f #f))))))

    ;; The clean-up may name what the forms define, so those stand in a body of their own around it.
    (define-syntax test-group-with-cleanup
      (syntax-rules ()
        ((_ name form ... cleanup)
         (test-group name
           (call-with-cleanup (lambda (register!) (register! (lambda () cleanup)) form ... (if #f #f)))))))

    (define (call-with-cleanup body)
      (let ((clean-up #f))
        (dynamic-wind (lambda () #f)
                      (lambda () (body (lambda (thunk) (set! clean-up thunk))))
                      (lambda () (clean-up)))))

    (define (test-match-name name)
      (lambda (runner) (equal? name (test-runner-test-name runner))))

    (define test-match-nth
      (optional test-match-nth (first) ((count 1))
        (expect-count 'test-match-nth first count)
        (let ((calls 0))
          (lambda (runner) (set! calls (+ calls 1)) (and (<= first calls) (< calls (+ first count)))))))

    (define (specifier who value)
      (cond ((procedure? value) value)
            ((string? value) (test-match-name value))
            ((and (exact-integer? value) (>= value 0)) (test-match-nth 1 value))
            (else (%expected who "a procedure, a name or a count" value))))

    (define (specifiers who all) (map (lambda (value) (specifier who value)) all))

    ;; Every specifier is called, since some count their calls.
    (define (match-count all runner) (count (lambda (holds?) (holds? runner)) all))

    (define (matches? all runner) (positive? (match-count all runner)))

    (define (test-match-any . all)
      (let ((all (specifiers 'test-match-any all))) (lambda (runner) (matches? all runner))))

    (define (test-match-all . all)
      (let ((all (specifiers 'test-match-all all)))
        (lambda (runner) (= (match-count all runner) (length all)))))

    (define (test-skip value)
      (let ((runner (runner-for 'test-skip)))
        (set-skips! runner (cons (specifier 'test-skip value) (skips runner)))))

    (define (test-expect-fail value)
      (let ((runner (runner-for 'test-expect-fail)))
        (set-failures! runner (cons (specifier 'test-expect-fail value) (failures runner)))))

    (define-syntax test-with-runner
      (syntax-rules ()
        ((_ runner form . body) (parameterize ((current (checked-runner runner))) form . body))))

    (define (checked-runner runner)
      (expect-runner 'test-with-runner runner)
      runner)

    (define (test-apply first . rest)
      (cond ((and (test-runner? first) (pair? rest)) (test-with-runner first (apply test-apply rest)))
            ((current)
             (let ((runner (current))
                   (outer (selection (current)))
                   (chosen (specifiers 'test-apply (drop-right (cons first rest) 1)))
                   (thunk (last (cons first rest))))
               (expect-procedure 'test-apply thunk)
               (dynamic-wind (lambda () (when (pair? chosen) (set-selection! runner chosen)))
                             thunk
                             (lambda () (set-selection! runner outer)))))
            (else (apply test-apply (test-runner-create) first rest))))

    (define test-result-kind
      (optional test-result-kind () ((runner (runner-for 'test-result-kind)))
        (expect-runner 'test-result-kind runner)
        (test-result-ref runner 'result-kind)))

    (define test-passed?
      (optional test-passed? () ((runner (runner-for 'test-passed?)))
        (expect-runner 'test-passed? runner)
        (and (memq (test-result-kind runner) '(pass xpass)) #t)))

    (define (describe! runner name place form)
      (test-result-clear runner)
      (set-name! runner (or name ""))
      (when name (test-result-set! runner 'test-name name))
      (test-result-set! runner 'source-form form)
      (when place
        (for-each (lambda (property value) (test-result-set! runner property value))
                  '(source-file source-line source-column)
                  (vector->list place))))

    ;; `passes?` takes the runner, and records what it finds there.
    (define (run-test name place form passes?)
      (let ((runner (runner-for (car form))))
        (describe! runner name place form)
        (count-case! runner)
        (let* ((skipped? (matches? (skips runner) runner))
               (left-out? (and (selection runner) (not (matches? (selection runner) runner))))
               (plan (cond ((or skipped? left-out?) 'skip)
                           ((matches? (failures runner) runner) 'xfail)
                           (else #f))))
          (when plan (test-result-set! runner 'result-kind plan))
          ((test-runner-on-test-begin runner) runner)
          (let ((kind (cond ((eq? plan 'skip) plan)
                            ((guard (raised (#t (test-result-set! runner 'actual-error raised) #f))
                               (passes? runner))
                             (if plan 'xpass 'pass))
                            (else (or plan 'fail)))))
            (test-result-set! runner 'result-kind kind)
            (tally! runner kind)
            ((test-runner-on-test-end runner) runner)))))

    (define (recorded runner property value)
      (test-result-set! runner property value)
      value)

    (define (run-assertion name place form actual)
      (run-test name place form (lambda (runner) (recorded runner 'actual-value (actual)))))

    (define (run-comparison name place form same? expected actual)
      (run-test name place form
        (lambda (runner)
          (same? (recorded runner 'expected-value (expected)) (recorded runner 'actual-value (actual))))))

    (define (run-approximation name place form expected actual tolerance)
      (run-test name place form
        (lambda (runner)
          (let* ((expected (recorded runner 'expected-value (expected)))
                 (actual (recorded runner 'actual-value (actual)))
                 (tolerance (recorded runner 'tolerance (tolerance))))
            (cond ((= actual expected))
                  ((and (real? actual) (real? expected))
                   (<= (- expected tolerance) actual (+ expected tolerance)))
                  (else (<= (magnitude (- actual expected)) tolerance)))))))

    ;; An error type that is a procedure tests the raised object. Any other accepts every error.
    (define (run-failure name place form type actual)
      (run-test name place form
        (lambda (runner)
          (let ((type (recorded runner 'expected-error (type))))
            (guard (raised (#t (recorded runner 'actual-error raised)
                               (or (not (procedure? type)) (type raised))))
              (recorded runner 'actual-value (actual))
              #f)))))

    (define-syntax test
      (syntax-rules ()
        ((_ run name (keyword operand ...) fixed ...)
         (run name (%place) '(keyword operand ...) fixed ... (lambda () operand) ...))))

    (define-syntax test-assert
      (syntax-rules ()
        ((_ actual) (test-assert #f actual))
        ((_ name actual) (test run-assertion name (test-assert actual)))))

    (define-syntax test-eq
      (syntax-rules ()
        ((_ expected actual) (test-eq #f expected actual))
        ((_ name expected actual) (test run-comparison name (test-eq expected actual) eq?))))

    (define-syntax test-eqv
      (syntax-rules ()
        ((_ expected actual) (test-eqv #f expected actual))
        ((_ name expected actual) (test run-comparison name (test-eqv expected actual) eqv?))))

    (define-syntax test-equal
      (syntax-rules ()
        ((_ expected actual) (test-equal #f expected actual))
        ((_ name expected actual) (test run-comparison name (test-equal expected actual) equal?))))

    (define-syntax test-approximate
      (syntax-rules ()
        ((_ expected actual tolerance) (test-approximate #f expected actual tolerance))
        ((_ name expected actual tolerance)
         (test run-approximation name (test-approximate expected actual tolerance)))))

    (define-syntax test-error
      (syntax-rules ()
        ((_ actual) (test-error #f #t actual))
        ((_ type actual) (test-error #f type actual))
        ((_ name type actual) (test run-failure name (test-error type actual)))))

    (define (test-read-eval-string text)
      (expect-string 'test-read-eval-string text)
      (let* ((port (open-input-string text)) (form (read port)))
        (unless (and (not (eof-object? form)) (eof-object? (peek-char port)))
          (%expected 'test-read-eval-string "one datum and nothing after it" text))
        (eval form (interaction-environment))))))
