;;; Opening files, and the procedures that call another with a port and close the port if it returns.
(define-library (thence core ports)
  (import (thence syntax) (thence core control)
          (prefix (only (thence primitives) open-input-file open-binary-input-file open-output-file
                        open-binary-output-file)
                  primitive-))
  (export open-input-file open-binary-input-file open-output-file open-binary-output-file
          call-with-port call-with-input-file call-with-output-file with-input-from-file with-output-to-file
          %reclaim-descriptors)
  (begin
    ;; Dead ports hold descriptors until they are collected. No primitive collects, but a loop's turn does.
    (define (%reclaim-descriptors)
      (when (%short-of-descriptors?)
        (do () ((not (%collection-due?))))))

    (define open-input-file
      (case-lambda
        ((name) (%reclaim-descriptors) (primitive-open-input-file name))
        ((name encoding) (%reclaim-descriptors) (primitive-open-input-file name encoding))))

    (define (open-binary-input-file name) (%reclaim-descriptors) (primitive-open-binary-input-file name))
    (define (open-output-file name) (%reclaim-descriptors) (primitive-open-output-file name))
    (define (open-binary-output-file name) (%reclaim-descriptors) (primitive-open-binary-output-file name))

    ;; Control that leaves may come back, so the port stays open. What it was given is in the file, though.
    (define (call-with-port port use)
      (unless (port? port)
        (%expected 'call-with-port "a port" port))
      (if (output-port? port)
          (dynamic-wind (lambda () #t) (lambda () (use-and-close port use)) (lambda () (flush-output-port port)))
          (use-and-close port use)))

    (define (use-and-close port use)
      (call-with-values (lambda () (use port))
        (lambda results
          (close-port port)
          (apply values results))))

    (define (call-with-input-file name use)
      (use-and-close (open-input-file name) use))

    (define (call-with-output-file name use)
      (call-with-port (open-output-file name) use))

    (define (with-input-from-file name thunk)
      (call-with-input-file name
        (lambda (port) (parameterize ((current-input-port port)) (thunk)))))

    (define (with-output-to-file name thunk)
      (call-with-output-file name
        (lambda (port) (parameterize ((current-output-port port)) (thunk)))))))
