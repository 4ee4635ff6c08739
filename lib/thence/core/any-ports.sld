;;; The primitives on ports, extended to custom ones.
;;;
;;; In a program that can make a custom port, each export stands in for the primitive of its name, in all
;;; code but this. So every library works on every port, and other programs pay nothing for that.
(define-library (thence core any-ports)
  (import (thence syntax) (thence core checks) (thence core control) (thence core custom-ports)
          (thence core datum-text) (thence core transcoders)
          (prefix (only (thence primitives)
                        port? input-port? output-port? textual-port? binary-port? input-port-open? output-port-open?
                        close-port close-input-port close-output-port flush-output-port read-char peek-char
                        read-line read-string char-ready? read read-u8 peek-u8 read-bytevector read-bytevector!
                        u8-ready? write-char newline write-string write-u8 write-bytevector display write
                        write-shared write-simple r6rs:display r6rs:write %read-some! %read-to-linefeed
                        %can-position? %port-position %set-port-position! %buffer-mode %port-transcoder)
                  plain-))
  (export port? input-port? output-port? textual-port? binary-port? input-port-open? output-port-open?
          close-port close-input-port close-output-port flush-output-port read-char peek-char read-line
          read-string char-ready? read read-u8 peek-u8 read-bytevector read-bytevector! u8-ready? write-char
          newline write-string write-u8 write-bytevector display write write-shared write-simple r6rs:display
          r6rs:write %read-some! %read-to-linefeed %can-position? %port-position %set-port-position!
          %buffer-mode %port-transcoder)
  (begin
    (define-syntax either
      (syntax-rules ()
        ((_ plain (port operand ...) custom)
         (lambda (port operand ...) (if (custom-port? port) custom (plain port operand ...))))))

    (define port? (either plain-port? (port) #t))
    (define input-port? (either plain-input-port? (port) (and (reader port) #t)))
    (define output-port? (either plain-output-port? (port) (and (writer port) #t)))
    (define textual-port? (either plain-textual-port? (port) (textual? port)))
    (define binary-port? (either plain-binary-port? (port) (not (textual? port))))
    (define input-port-open? (either plain-input-port-open? (port) (and (reader port) (open? port))))
    (define output-port-open? (either plain-output-port-open? (port) (and (writer port) (open? port))))
    (define %can-position? (either plain-%can-position? (port set?) (can-position? port set?)))
    (define %port-position (either plain-%port-position (port) (position port)))
    (define %set-port-position! (either plain-%set-port-position! (port place) (set-position! port place)))
    (define %buffer-mode (either plain-%buffer-mode (port) (buffer-mode-of port)))
    (define %port-transcoder (either plain-%port-transcoder (port) (transcoder port)))
    (define close-port (either plain-close-port (port) (close! port)))

    (define close-input-port
      (either plain-close-input-port (port)
        (if (reader port) (close! port) (%expected 'close-input-port "an input port" port))))

    (define close-output-port
      (either plain-close-output-port (port)
        (if (writer port) (close! port) (%expected 'close-output-port "an output port" port))))

    (define flush-output-port
      (optional flush-output-port () ((port (current-output-port)))
        (cond ((not (custom-port? port)) (plain-flush-output-port port))
              ((writer port) (flush! port))
              (else (%expected 'flush-output-port "an output port" port)))))

    ;; A procedure whose last argument is a port, or is left out.
    (define-syntax on-port
      (syntax-rules ()
        ((_ who plain text? input? (operand ... port) custom)
         (optional who (operand ...) ((port (if input? (current-input-port) (current-output-port))))
           (if (custom-port? port)
               (begin (expect-open 'who port text? input?) custom)
               (plain operand ... port))))))

    ;;; Input

    (define read-char (on-port read-char plain-read-char #t #t (port) (next-char port #t)))
    (define peek-char (on-port peek-char plain-peek-char #t #t (port) (next-char port #f)))
    (define read-u8 (on-port read-u8 plain-read-u8 #f #t (port) (next-byte port #t)))
    (define peek-u8 (on-port peek-u8 plain-peek-u8 #f #t (port) (next-byte port #f)))

    ;; A custom port has no way to say that it would wait.
    (define char-ready? (on-port char-ready? plain-char-ready? #t #t (port) #t))
    (define u8-ready? (on-port u8-ready? plain-u8-ready? #f #t (port) #t))

    (define (next-byte port take?)
      (if (has? port 1)
          (let ((byte (bytevector-u8-ref (buffer port) (start port))))
            (when take? (skip! port 1))
            byte)
          (at-end port take?)))

    ;; Takes characters until it has `count`, or has taken one that `ends?`, which is left out.
    (define (characters port count ends?)
      (let ((taken (open-output-string)))
        (let loop ((left count))
          (let* ((plain (next-plain port left))
                 (left (- left (string-length plain)))
                 (char (and (positive? left) (next-char port #f))))
            (plain-write-string plain taken)
            (cond ((and (eof-object? char) (= left count)) (next-char port #t))
                  ((and (char? char) (not (ends? (next-char port #t)))) (plain-write-char char taken) (loop (- left 1)))
                  (else (get-output-string taken)))))))

    (define endless 1152921504606846975)

    (define read-string
      (on-port read-string plain-read-string #t #t (count port)
        (begin (expect-count 'read-string count) (characters port count (lambda (char) #f)))))

    (define read-line
      (on-port read-line plain-read-line #t #t (port)
        (characters port endless
                    (lambda (char)
                      (when (and (eqv? char #\return) (eqv? (next-char port #f) #\newline)) (next-char port #t))
                      (or (eqv? char #\newline) (eqv? char #\return))))))

    (define %read-to-linefeed
      (on-port %read-to-linefeed plain-%read-to-linefeed #t #t (port)
        (characters port endless (lambda (char) (eqv? char #\newline)))))

    (define read
      (on-port read plain-read #t #t (port)
        (plain-read
         (open-input-string (datum-text (lambda () (next-char port #f)) (lambda () (next-char port #t)))))))

    ;; Moves up to `count` bytes out of the buffer, which it fills if it is empty.
    (define (move-some! port bytes at count)
      (let ((count (if (and (positive? count) (has? port 1)) (min count (unread port)) 0)))
        (bytevector-copy! bytes at (buffer port) (start port) (+ (start port) count))
        (skip! port count)
        count))

    (define %read-some!
      (either plain-%read-some! (port bytes at count)
        (begin (expect-open 'get-bytevector-some port #f #t)
               (let ((moved (move-some! port bytes at count)))
                 (when (zero? moved) (at-end port #t))
                 moved))))

    (define (bytes-from port count)
      (let loop ((pieces '()) (left count))
        (cond ((and (positive? left) (has? port 1))
               (let ((piece (make-bytevector (min left (unread port)))))
                 (loop (cons piece pieces) (- left (move-some! port piece 0 (bytevector-length piece))))))
              ((and (positive? left) (null? pieces)) (at-end port #t))
              (else (apply bytevector-append (reverse pieces))))))

    (define read-bytevector
      (on-port read-bytevector plain-read-bytevector #f #t (count port)
        (begin (expect-count 'read-bytevector count) (bytes-from port count))))

    (define-syntax bytevector-size
      (syntax-rules ()
        ((_ who value) (begin (expect who bytevector? "a bytevector" value) (bytevector-length value)))))

    (define read-bytevector!
      (ranged read-bytevector! (bytes) ((port (current-input-port))) (bytevector-size bytes from to)
        (if (custom-port? port)
            (let ((found (begin (expect-open 'read-bytevector! port #f #t) (bytes-from port (- to from)))))
              (if (eof-object? found)
                  found
                  (begin (bytevector-copy! bytes from found) (bytevector-length found))))
            (plain-read-bytevector! bytes port from to))))

    ;;; Output

    (define-syntax printing
      (syntax-rules ()
        ((_ who plain operand ...)
         (on-port who plain #t #f (operand ... port)
           (let ((text (open-output-string)))
             (plain operand ... text)
             (put-text! port (get-output-string text)))))))

    (define display (printing display plain-display value))
    (define write (printing write plain-write value))
    (define write-shared (printing write-shared plain-write-shared value))
    (define write-simple (printing write-simple plain-write-simple value))
    (define r6rs:display (printing r6rs:display plain-r6rs:display value))
    (define r6rs:write (printing r6rs:write plain-r6rs:write value))
    (define newline (on-port newline plain-newline #t #f (port) (put-text! port (string #\newline))))
    (define write-char (on-port write-char plain-write-char #t #f (char port) (put-text! port (string char))))
    (define write-u8 (on-port write-u8 plain-write-u8 #f #f (byte port) (put! port (bytevector byte))))

    (define write-string
      (ranged write-string (text) ((port (current-output-port))) (string-size text from to)
        (if (custom-port? port)
            (begin (expect-open 'write-string port #t #f) (put-text! port (substring text from to)))
            (plain-write-string text port from to))))

    (define write-bytevector
      (ranged write-bytevector (bytes) ((port (current-output-port))) (bytevector-size bytes from to)
        (if (custom-port? port)
            (begin (expect-open 'write-bytevector port #f #f) (put! port (bytevector-copy bytes from to)))
            (plain-write-bytevector bytes port from to))))))
