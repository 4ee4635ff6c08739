;;; Procedures that call another with a port, and close the port if it returns.
(define-library (thence core ports)
  (import (thence syntax) (thence primitives) (thence core control))
  (export call-with-port call-with-input-file call-with-output-file with-input-from-file with-output-to-file)
  (begin
    (define (call-with-port port use)
      (unless (port? port)
        (%expected 'call-with-port "a port" port))
      (call-with-values (lambda () (use port))
        (lambda results
          (close-port port)
          (apply values results))))

    (define (call-with-input-file name use)
      (call-with-port (open-input-file name) use))

    (define (call-with-output-file name use)
      (call-with-port (open-output-file name) use))

    (define (with-input-from-file name thunk)
      (call-with-input-file name
        (lambda (port) (parameterize ((current-input-port port)) (thunk)))))

    (define (with-output-to-file name thunk)
      (call-with-output-file name
        (lambda (port) (parameterize ((current-output-port port)) (thunk)))))))
