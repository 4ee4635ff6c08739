;;; Transcoders, and the characters of a custom port. A character is decoded only when it is asked for,
;;; so the position of a transcoded port is always that of a byte.
(define-library (thence core transcoders)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core lists) (thence core sequences)
          (thence core custom-ports))
  (export latin-1-codec utf-8-codec utf-16-codec make-transcoder native-transcoder native-eol-style
          transcoder? transcoder-codec transcoder-eol-style transcoder-error-handling-mode native? transcoded
          next-char next-plain put-text!)
  (begin
    ;; Codecs and transcoders hold their procedures, so a program compiles only those of the ones that it names.
    (define-record-type <codec> (codec name %keeps-ascii? %decoder %encoder) codec?
      (name codec-name)
      (%keeps-ascii? keeps-ascii?)
      (%decoder decoder)
      (%encoder encoder))

    (define-record-type <transcoder> (transcoder-of codec eol-style error-handling-mode %native? %wrapper) transcoder?
      (codec transcoder-codec)
      (eol-style transcoder-eol-style)
      (error-handling-mode transcoder-error-handling-mode)
      (%native? native?)
      (%wrapper wrapper))

    ;; A textual port over a binary one, or that port itself if there is no transcoder.
    (define (transcoded port transcoder) (if transcoder ((wrapper transcoder) port transcoder) port))

    (define line-ends
      '((none . "\n") (lf . "\n") (cr . "\r") (crlf . "\r\n") (nel . "\x85;") (crnel . "\r\x85;") (ls . "\x2028;")))

    (define (native-eol-style) 'none)

    (define make-transcoder
      (optional make-transcoder (codec) ((style (native-eol-style)) (mode 'replace))
        (expect 'make-transcoder codec? "a codec" codec)
        (unless (assq style line-ends) (%expected 'make-transcoder "an end-of-line style" style))
        (unless (memq mode '(ignore raise replace)) (%expected 'make-transcoder "an error-handling mode" mode))
        (transcoder-of codec style mode #f with-transcoder)))

    ;;; Decoding
    ;;
    ;; Each decoder returns the code of the character at an offset into what is unread, and its size. The
    ;; code is #f for bytes that are no character, and at the end, where the size is 0.

    (define (byte-at port offset)
      (and (has? port (+ offset 1)) (bytevector-u8-ref (buffer port) (+ (start port) offset))))

    (define (decode port offset)
      (let ((first (byte-at port offset)))
        (if first ((decoder (transcoder-codec (transcoder port))) port offset first) (values #f 0))))

    (define (decode-latin-1 port offset first) (values first 1))

    (define (decode-utf-8 port offset first)
      (cond ((< first #x80) (values first 1))
            ((<= #xC2 first #xDF) (decode-sequence port offset (- first #xC0) 2 #x80 #xBF))
            ((<= #xE0 first #xEF)
             (decode-sequence port offset (- first #xE0) 3 (if (= first #xE0) #xA0 #x80) (if (= first #xED) #x9F #xBF)))
            ((<= #xF0 first #xF4)
             (decode-sequence port offset (- first #xF0) 4 (if (= first #xF0) #x90 #x80) (if (= first #xF4) #x8F #xBF)))
            (else (values #f 1))))

    ;; The bounds on the second byte rule out long forms and surrogates.
    (define (decode-sequence port offset code size low high)
      (let loop ((code code) (seen 1) (low low) (high high))
        (let ((byte (and (< seen size) (byte-at port (+ offset seen)))))
          (if (and byte (<= low byte high))
              (loop (+ (* code 64) (- byte #x80)) (+ seen 1) #x80 #xBF)
              (values (and (= seen size) code) seen)))))

    (define (decode-utf-16 port offset byte)
      (define (unit-at offset)
        (and (has? port (+ offset 2))
             (bytevector-u16-ref (buffer port) (+ (start port) offset) (or (order port) 'big))))
      (let* ((first (unit-at offset)) (second (and first (<= #xD800 first #xDBFF) (unit-at (+ offset 2)))))
        (cond ((not first) (values #f 1))
              ((not (<= #xD800 first #xDFFF)) (values first 2))
              ((and second (<= #xDC00 second #xDFFF))
               (values (+ #x10000 (* (- first #xD800) #x400) (- second #xDC00)) 4))
              (else (values #f 2)))))

    (define (pass-mark! port)
      (let-values (((code size) (decode port 0)))
        (let ((swapped? (and (eq? code #xFFFE) (= size 2))))
          (when (or swapped? (eq? code #xFEFF)) (skip! port size))
          (when (positive? size) (set-order! port (if swapped? 'little 'big))))))

    ;; The next character of a textual custom port, which stays unread unless `take?`.
    (define (next-char port take?)
      (cond ((transcoder port) (unless (order port) (pass-mark! port)) (next-decoded port take?))
            ((has? port 1)
             (let ((char (string-ref (buffer port) (start port))))
               (when take? (skip! port 1))
               char))
            (else (at-end port take?))))

    ;; Takes at most so many characters that are in the buffer and need no decoding, and end no line.
    (define (next-plain port most)
      (if (and (order port) (keeps-ascii? (transcoder-codec (transcoder port))))
          (let* ((bytes (buffer port)) (from (start port)) (limit (+ from (min most (unread port)))))
            (do ((to from (+ to 1))) ((or (= to limit) (not (< 13 (bytevector-u8-ref bytes to) #x80)))
                                      (skip! port (- to from))
                                      (utf8->string bytes from to))))
          ""))

    (define (next-decoded port take?)
      (let-values (((code size) (decode port 0)))
        (define (found char size) (when take? (skip! port size)) char)
        (cond ((zero? size) (at-end port take?))
              ((not code)
               (case (transcoder-error-handling-mode (transcoder port))
                 ((replace) (found #\xFFFD size))
                 ((ignore) (skip! port size) (next-decoded port take?))
                 (else (skip! port size)
                       (raise (%make-error 'decoding #f "bytes that are no character were read from" (list port) #f)))))
              ((eq? (transcoder-eol-style (transcoder port)) 'none) (found (integer->char code) size))
              ((= code 13)
               (let-values (((next more) (decode port size)))
                 (found #\newline (if (or (eq? next 10) (eq? next #x85)) (+ size more) size))))
              (else (found (if (or (= code #x85) (= code #x2028)) #\newline (integer->char code)) size)))))

    ;;; Encoding

    ;; Writes a string that nothing else refers to.
    (define (put-text! port text)
      (let ((how (transcoder port)))
        (if how
            ((encoder (transcoder-codec how)) port (with-line-ends text (transcoder-eol-style how)))
            (put! port text))))

    (define (put-utf-8! port text) (put! port (string->utf8 text)))

    (define (put-utf-16! port text)
      (unless (order port)
        (put! port (bytevector #xFE #xFF))
        (set-order! port 'big))
      (put! port (string->utf16 text (order port))))

    (define (with-line-ends text style)
      (if (memq style '(none lf))
          text
          (let ((out (open-output-string)) (line-end (cdr (assq style line-ends))))
            (string-for-each (lambda (char) (if (eqv? char #\newline) (write-string line-end out) (write-char char out)))
                             text)
            (get-output-string out))))

    (define (put-latin-1! port text)
      (let ((bytes (make-bytevector (string-length text))) (mode (transcoder-error-handling-mode (transcoder port))))
        (let loop ((index 0) (size 0))
          (define (next byte) (bytevector-u8-set! bytes size byte) (loop (+ index 1) (+ size 1)))
          (cond ((= index (string-length text)) (put! port (bytevector-copy bytes 0 size)))
                ((char<=? (string-ref text index) #\xFF) (next (char->integer (string-ref text index))))
                ((eq? mode 'replace) (next (char->integer #\?)))
                ((eq? mode 'ignore) (loop (+ index 1) size))
                (else (raise (%make-error 'encoding #f "Latin-1 lacks the character"
                                          (list (string-ref text index) port) #f)))))))

    ;;; The codecs

    (define latin-1 (codec 'latin-1 #t decode-latin-1 put-latin-1!))
    (define utf-8 (codec 'utf-8 #t decode-utf-8 put-utf-8!))
    (define utf-16 (codec 'utf-16 #f decode-utf-16 put-utf-16!))
    (define (latin-1-codec) latin-1)
    (define (utf-8-codec) utf-8)
    (define (utf-16-codec) utf-16)

    ;; What the runtime's own ports do.
    (define native (transcoder-of utf-8 'none 'raise #t with-transcoder))
    (define (native-transcoder) native)))
