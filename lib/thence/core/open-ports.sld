;;; The ways in which R6RS makes a port. A plain binary port is the runtime's, and so is a file with the
;;; native transcoder. Any other is a custom port, perhaps over one of those.
(define-library (thence core open-ports)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (thence core lists)
          (thence core custom-ports) (thence core options) (thence core ports) (thence core transcoders)
          (rnrs enums))
  (export file-options buffer-mode buffer-mode? transcoded-port open-file-input-port open-file-output-port
          open-file-input/output-port open-bytevector-input-port open-bytevector-output-port
          open-string-output-port call-with-bytevector-output-port call-with-string-output-port
          standard-input-port standard-output-port standard-error-port make-custom-binary-input-port
          make-custom-binary-output-port make-custom-binary-input/output-port make-custom-textual-input-port
          make-custom-textual-output-port make-custom-textual-input/output-port)
  (begin
    (define-syntax file-option (one-of file-options no-create no-fail no-truncate))

    (define all-options (make-enumeration '(no-create no-fail no-truncate)))

    (define-syntax file-options
      (syntax-rules () ((_ option ...) ((enum-set-constructor all-options) (list (file-option option) ...)))))

    (define-syntax buffer-mode (one-of buffer-mode none line block))

    (define (buffer-mode? value) (and (memq value '(none line block)) #t))

    (define (expect-transcoder who value)
      (unless (or (not value) (transcoder? value)) (%expected who "a transcoder or #f" value)))

    (define (transcoded-port port transcoder)
      (expect 'transcoded-port transcoder? "a transcoder" transcoder)
      (unless (and (binary-port? port) (or (input-port-open? port) (output-port-open? port)))
        (%expected 'transcoded-port "an open binary port" port))
      (transcoded port transcoder))

    ;;; Files

    (define-syntax opening
      (syntax-rules ()
        ((_ who (name options mode transcoder) result)
         (optional who (name) ((options #f) (mode 'block) (transcoder #f))
           (expect 'who buffer-mode? "a buffer mode" mode)
           (expect-transcoder 'who transcoder)
           (let ((options (if options (enum-set->list options) '()))) result)))))

    (define open-file-input-port
      (opening open-file-input-port (name options mode transcoder)
        (if (and transcoder (native? transcoder))
            (open-input-file name)
            (transcoded (open-binary-input-file name) transcoder))))

    (define (output-file who name options mode transcoder)
      (%reclaim-descriptors)
      (if (and transcoder (native? transcoder))
          (%open-for-writing who name #t (cons mode options))
          (transcoded (%open-for-writing who name #f (cons mode options)) transcoder)))

    (define open-file-output-port
      (opening open-file-output-port (name options mode transcoder)
        (output-file 'open-file-output-port name options mode transcoder)))

    (define open-file-input/output-port
      (opening open-file-input/output-port (name options mode transcoder)
        (output-file 'open-file-input/output-port name (cons 'read options) mode transcoder)))

    ;; Each is a new port, and closing it leaves the stream open.
    (define (standard-input-port) (wrapping (%standard-port 0) #f))
    (define (standard-output-port) (standard-output 1))
    (define (standard-error-port) (standard-output 2))

    (define (standard-output number)
      (let ((port (%standard-port number))) (wrapping port (lambda () (flush-output-port port)))))

    ;;; Memory

    (define open-bytevector-input-port
      (optional open-bytevector-input-port (bytes) ((transcoder #f))
        (expect-transcoder 'open-bytevector-input-port transcoder)
        (transcoded (open-input-bytevector bytes) transcoder)))

    (define open-bytevector-output-port
      (optional open-bytevector-output-port () ((transcoder #f))
        (expect-transcoder 'open-bytevector-output-port transcoder)
        (let ((port (open-output-bytevector)))
          (values (transcoded port transcoder)
                  (lambda () (let ((bytes (get-output-bytevector port))) (%clear-output! port) bytes))))))

    (define (open-string-output-port)
      (let ((port (open-output-string)))
        (values port (lambda () (let ((text (get-output-string port))) (%clear-output! port) text)))))

    (define call-with-bytevector-output-port
      (optional call-with-bytevector-output-port (use) ((transcoder #f))
        (let-values (((port extract) (open-bytevector-output-port transcoder)))
          (use port)
          (extract))))

    (define (call-with-string-output-port use)
      (let-values (((port extract) (open-string-output-port)))
        (use port)
        (extract)))

    ;;; The user's procedures

    (define-syntax custom
      (syntax-rules ()
        ((_ who text? (transfer ...) read! write!)
         (lambda (id transfer ... tell seek! close!)
           (expect-string who id)
           (expect-procedure who transfer ... (or tell values) (or seek! values) (or close! values))
           (%custom-port id text? read! write! tell seek! close! #f)))))

    (define make-custom-binary-input-port (custom 'make-custom-binary-input-port #f (read!) read! #f))
    (define make-custom-binary-output-port (custom 'make-custom-binary-output-port #f (write!) #f write!))
    (define make-custom-textual-input-port (custom 'make-custom-textual-input-port #t (read!) read! #f))
    (define make-custom-textual-output-port (custom 'make-custom-textual-output-port #t (write!) #f write!))

    (define make-custom-binary-input/output-port
      (custom 'make-custom-binary-input/output-port #f (read! write!) read! write!))

    (define make-custom-textual-input/output-port
      (custom 'make-custom-textual-input/output-port #t (read! write!) read! write!))))
