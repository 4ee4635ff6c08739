(import (rnrs) (rnrs mutable-strings) (srfi :64))
(define-syntax fails (syntax-rules () ((_ kind? e) (test-assert (guard (c (#t (kind? c))) e #f)))))
(define (written value) (call-with-string-output-port (lambda (port) (write value port))))
(test-begin "ports")

(test-equal "(#vu8(1) #\\nul a\\x20;b \\x31;)" (written (list #vu8(1) #\nul (string->symbol "a b") (string->symbol "1"))))

(define (decoded bytes codec . options) (bytevector->string bytes (apply make-transcoder codec options)))
(test-equal "a\nb\nc" (decoded #vu8(97 13 10 98 #x85 99) (latin-1-codec) 'crlf))
(test-equal "\x1F600;" (decoded #vu8(#xFF #xFE #x3D #xD8 0 #xDE) (utf-16-codec)))
(test-equal '("a\xFFFD;b" "ab") (map (lambda (mode) (decoded #vu8(97 #xFF 98) (utf-8-codec) 'none mode)) '(replace ignore)))
(fails i/o-decoding-error? (decoded #vu8(#xED #xA0 #x80) (utf-8-codec) 'none 'raise))
(test-equal #vu8(#xE9 13 10 63) (string->bytevector "\xE9;\n\x3BB;" (make-transcoder (latin-1-codec) 'crlf)))
(test-equal #\x3BB (guard (c (#t (i/o-encoding-error-char c))) (string->bytevector "\x3BB;" (make-transcoder (latin-1-codec) 'lf 'raise))))

;; A port that gives one character at a time, and knows how many it has given.
(define given 0)
(define (trickle text)
  (set! given 0)
  (make-custom-textual-input-port "trickle"
    (lambda (buffer at count)
      (if (= given (string-length text)) 0 (begin (string-set! buffer at (string-ref text given)) (set! given (+ given 1)) 1)))
    #f #f #f))
(let ((port (trickle "(a \")\" #\\) #;(x) [b . #(c)]) #| #|(|# |# 'd\nline\r\nend")))
  (test-equal '(a ")" #\) (b . #(c))) (get-datum port))
  (test-equal 28 given)
  (test-equal ''d (read port))
  (test-equal '("" "line\r" "end" #t) (let* ((a (get-line port)) (b (get-line port)) (c (get-string-all port))) (list a b c (port-eof? port)))))

(let* ((taken '()) (closed 0)
       (port (transcoded-port
              (make-custom-binary-output-port "one byte at a time"
                (lambda (bytes at count) (set! taken (cons (bytevector-u8-ref bytes at) taken)) 1)
                #f #f (lambda () (set! closed (+ closed 1))))
              (make-transcoder (utf-8-codec)))))
  (display '(1 "\x3BB;") port)
  (close-port port)
  (close-port port)
  (test-equal '("(1 \x3BB;)" 1) (list (utf8->string (u8-list->bytevector (reverse taken))) closed))
  (fails assertion-violation? (put-char port #\a)))

(let-values (((port extract) (open-bytevector-output-port)))
  (put-bytevector port #vu8(0 1 2 3 4) 1 3)
  (set-port-position! port 1)
  (put-u8 port 9)
  (test-equal '(2 #vu8(1 9 3) #vu8()) (let* ((a (port-position port)) (b (extract))) (list a b (extract)))))

(let ((port (open-bytevector-input-port #vu8(1 2 3))))
  (set-port-position! port 2)
  (test-equal #vu8(3) (get-bytevector-some port))
  (fails i/o-invalid-position-error? (set-port-position! port 9)))
(test-end)
