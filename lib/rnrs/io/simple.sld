;;; Simple input and output. A file to be written must not exist yet.
(define-library (rnrs io simple)
  (import (thence syntax) (thence primitives) (thence core control)
          (except (thence core ports) open-output-file call-with-output-file with-output-to-file))
  (reexport (thence core io-conditions))
  (export call-with-input-file call-with-output-file close-input-port close-output-port current-error-port
          current-input-port current-output-port (rename r6rs:display display) eof-object eof-object?
          input-port? newline open-input-file open-output-file output-port? peek-char read read-char
          with-input-from-file with-output-to-file (rename r6rs:write write) write-char)
  (begin
    (define (open-output-file name)
      (%reclaim-descriptors)
      (%open-for-writing 'open-output-file name #t '()))

    (define (call-with-output-file name use)
      (call-with-port (open-output-file name) use))

    (define (with-output-to-file name thunk)
      (call-with-output-file name
        (lambda (port) (parameterize ((current-output-port port)) (thunk)))))))
