;;; The operations on ports, in terms of those of R7RS.
(define-library (rnrs io ports)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core conditions) (thence core control)
          (thence core options) (thence core ports) (thence core transcoders)
          (prefix (only (thence primitives) binary-port?) primitive-))
  (reexport (thence core io-conditions) (thence core open-ports))
  (export &i/o-decoding make-i/o-decoding-error i/o-decoding-error? &i/o-encoding make-i/o-encoding-error
          i/o-encoding-error? i/o-encoding-error-char latin-1-codec utf-8-codec utf-16-codec eol-style
          native-eol-style error-handling-mode make-transcoder native-transcoder transcoder-codec
          transcoder-eol-style transcoder-error-handling-mode bytevector->string string->bytevector
          eof-object eof-object? port? input-port? output-port? textual-port? binary-port? port-transcoder
          port-has-port-position? port-position port-has-set-port-position!? set-port-position! close-port
          call-with-port port-eof? current-input-port current-output-port current-error-port
          (rename open-input-string open-string-input-port) get-u8 lookahead-u8 get-bytevector-n
          get-bytevector-n! get-bytevector-some get-bytevector-all get-char lookahead-char get-string-n
          get-string-n! get-string-all get-line get-datum flush-output-port output-port-buffer-mode put-u8
          put-bytevector put-char put-string put-datum)
  (begin
    (define make-i/o-decoding-error (constructor &i/o-decoding port))
    (define i/o-decoding-error? (predicate &i/o-decoding))

    (define make-i/o-encoding-error (constructor &i/o-encoding port char))
    (define i/o-encoding-error? (predicate &i/o-encoding))
    (define i/o-encoding-error-char (accessor i/o-encoding-error-char &i/o-encoding 1))

    (define-syntax eol-style (one-of eol-style lf cr crlf nel crnel ls none))
    (define-syntax error-handling-mode (one-of error-handling-mode ignore raise replace))

    (define (bytevector->string bytes transcoder)
      (expect 'bytevector->string transcoder? "a transcoder" transcoder)
      (let ((text (get-string-all (open-bytevector-input-port bytes transcoder))))
        (if (string? text) text (string))))

    (define (string->bytevector text transcoder)
      (expect 'string->bytevector transcoder? "a transcoder" transcoder)
      (call-with-bytevector-output-port (lambda (port) (write-string text port)) transcoder))

    (define-syntax expect-port
      (syntax-rules () ((_ who value) (expect who port? "a port" value))))

    ;; R7RS lets the standard ports be both.
    (define (binary-port? value) (and (primitive-binary-port? value) (not (textual-port? value))))

    (define (port-transcoder port)
      (expect-port 'port-transcoder port)
      (let ((own (%port-transcoder port))) (if (eq? own #t) (native-transcoder) own)))

    (define (port-has-port-position? port) (%can-position? port #f))
    (define (port-has-set-port-position!? port) (%can-position? port #t))
    (define (port-position port) (%port-position port))
    (define (set-port-position! port place) (%set-port-position! port place))

    (define (output-port-buffer-mode port)
      (expect 'output-port-buffer-mode output-port? "an output port" port)
      (%buffer-mode port))

    (define (port-eof? port) (eof-object? (if (textual-port? port) (peek-char port) (peek-u8 port))))

    (define (get-u8 port) (read-u8 port))
    (define (lookahead-u8 port) (peek-u8 port))
    (define (get-bytevector-n port count) (read-bytevector count port))

    (define (get-bytevector-n! port bytes start count)
      (expect-count 'get-bytevector-n! start count)
      (read-bytevector! bytes port start (+ start count)))

    (define (get-bytevector-some port)
      (let* ((bytes (make-bytevector 4096)) (count (%read-some! port bytes 0 4096)))
        (if (zero? count) (eof-object) (bytevector-copy bytes 0 count))))

    (define (all-of port take join)
      (let loop ((pieces '()))
        (let ((piece (take 65536 port)))
          (cond ((not (eof-object? piece)) (loop (cons piece pieces)))
                ((null? pieces) piece)
                (else (apply join (reverse pieces)))))))

    (define (get-bytevector-all port) (all-of port read-bytevector bytevector-append))
    (define (get-string-all port) (all-of port read-string string-append))

    (define (get-char port) (read-char port))
    (define (lookahead-char port) (peek-char port))
    (define (get-string-n port count) (read-string count port))
    (define (get-line port) (%read-to-linefeed port))
    (define (get-datum port) (read port))

    (define (get-string-n! port text start count)
      (expect-count 'get-string-n! count)
      (%check-room 'get-string-n! start count (string-size 'get-string-n! text))
      (let ((found (read-string count port)))
        (if (eof-object? found) found (begin (string-copy! text start found) (string-length found)))))

    (define (put-u8 port byte) (write-u8 byte port))
    (define (put-char port char) (write-char char port))
    (define (put-datum port datum) (r6rs:write datum port))

    (define-syntax putting
      (syntax-rules ()
        ((_ who put)
         (case-lambda
           ((port data) (put data port))
           ((port data start) (put data port start))
           ((port data start count) (expect-count who start count) (put data port start (+ start count)))))))

    (define put-bytevector (putting 'put-bytevector write-bytevector))
    (define put-string (putting 'put-string write-string))))
