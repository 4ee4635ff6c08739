;;; Running other programs. Only `system` gives anything to a shell.
(define-library (thence process)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (thence core lists)
          (thence core ports))
  (export run-process start-process process? process-input process-output process-errors process-wait process-kill
          call-with-process-output system current-directory)
  (begin
    ;; A port is #f if that stream is not a pipe.
    (define-record-type <process> (started %child %input %output %errors) process?
      (%child child)
      (%input process-input)
      (%output process-output)
      (%errors process-errors))

    ;; The arguments are words and options in any order. An option is a symbol, and then its value.
    (define (parse who arguments)
      (let loop ((rest arguments) (words '()) (options '()))
        (cond ((null? rest) (values (reverse words) options))
              ((string? (car rest)) (loop (cdr rest) (cons (car rest) words) options))
              ((number? (car rest)) (loop (cdr rest) (cons (number->string (car rest)) words) options))
              ((not (memq (car rest) '(input output errors directory environment binary)))
               (%expected who "a string, or an option: input, output, errors, directory, environment or binary"
                          (car rest)))
              ((null? (cdr rest)) (%fail who "no value is given for the option" (car rest)))
              (else (loop (cddr rest) words (cons (cons (car rest) (cadr rest)) options))))))

    (define (option options name default) (cond ((assq name options) => cdr) (else default)))

    (define (binary? options) (and (option options 'binary #f) #t))

    (define (spawn who words options input errors)
      (let ((input (option options 'input input)) (environment (option options 'environment '())))
        (expect-list who environment)
        (%reclaim-descriptors)
        (%spawn who words (option options 'directory #f) environment
                (list (if (string? input) (string->utf8 input) input)
                      (option options 'output 'pipe)
                      (option options 'errors errors)))))

    (define (run-process program . arguments)
      (expect-string 'run-process program)
      (let-values (((words options) (parse 'run-process (cons program arguments))))
        (when (eq? (option options 'input #f) 'pipe)
          (%fail 'run-process "the input is given whole; start-process can write it to a" 'pipe))
        (let* ((child (spawn 'run-process words options 'null 'pipe))
               (outputs (%child-outputs 'run-process child (binary? options))))
          (values (%child-wait child) (car outputs) (cadr outputs)))))

    (define (start who input program arguments)
      (expect-string who program)
      (let-values (((words options) (parse who (cons program arguments))))
        (let ((child (spawn who words options input 'inherit)) (binary? (binary? options)))
          (started child (%child-port child 0 binary?) (%child-port child 1 binary?) (%child-port child 2 binary?)))))

    (define (start-process program . arguments) (start 'start-process 'pipe program arguments))

    (define (broken-pipe? error) (and (posix-error? error) (eq? (posix-error-name error) 'EPIPE)))

    ;; A child need not read all of its input.
    (define (process-wait process)
      (expect 'process-wait process? "a process" process)
      (when (process-input process)
        (guard (error ((broken-pipe? error) #f)) (close-port (process-input process))))
      (%child-wait (child process)))

    (define process-kill
      (optional process-kill (process) ((signal 15))
        (expect 'process-kill process? "a process" process)
        (expect 'process-kill (lambda (n) (and (exact-integer? n) (< 0 n 32))) "a signal's number" signal)
        (%child-signal (child process) signal)))

    ;; A child that we stopped reading from has not failed if that ends it, which it does with status 141.
    (define (call-with-process-output use program . arguments)
      (expect-procedure 'call-with-process-output use)
      (let ((process (start 'call-with-process-output 'null program (append arguments '(output pipe)))))
        (call-with-values (lambda () (call-with-port (process-output process) use))
          (lambda results
            (let ((status (process-wait process)))
              (unless (memv status '(0 141))
                (%fail 'call-with-process-output (string-append program " failed with status") status))
              (apply values results))))))

    (define (system command)
      (expect-string 'system command)
      (%child-wait (spawn 'system (list "/bin/sh" "-c" command) '((output . inherit)) 'inherit 'inherit)))))
