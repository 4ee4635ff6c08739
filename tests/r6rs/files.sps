(import (rnrs) (only (srfi :170) create-temp-file) (srfi :64))
(define-syntax fails (syntax-rules () ((_ kind? e) (test-assert (guard (c (#t (kind? c))) e #f)))))
(define name (create-temp-file))
(define (contents) (call-with-port (open-file-input-port name) get-bytevector-all))
(test-begin "files")

(fails i/o-file-already-exists-error? (open-output-file name))
(call-with-port (open-file-output-port name (file-options no-create)) (lambda (port) (put-bytevector port #vu8(1 2 3 4))))
(call-with-port (open-file-output-port name (file-options no-fail no-truncate))
  (lambda (port) (set-port-position! port 1) (put-u8 port 9) (test-equal 2 (port-position port))))
(test-equal #vu8(1 9 3 4) (contents))

(call-with-port (open-file-input-port name)
  (lambda (port)
    (test-equal '(1 9 1) (let* ((a (get-u8 port)) (b (lookahead-u8 port))) (list a b (port-position port))))
    (set-port-position! port 3)
    (test-equal #vu8(4) (get-bytevector-n port 5))))

;; A write goes where the reading has come to, whatever has been read ahead.
(call-with-port (open-file-input/output-port name (file-options no-fail no-truncate) 'block (make-transcoder (latin-1-codec)))
  (lambda (port) (get-char port) (put-char port #\xE9) (test-equal #\x3 (get-char port))))
(test-equal #vu8(1 #xE9 3 4) (contents))
(fails i/o-decoding-error? (call-with-input-file name get-string-all))

(let ((port (open-string-input-port "\x3BB;ab")))
  (get-char port)
  (let ((place (port-position port)))
    (get-string-all port)
    (set-port-position! port place)
    (test-equal "ab" (get-line port))))

(delete-file name)
(fails i/o-file-does-not-exist-error? (open-file-output-port name (file-options no-create)))
(test-end)
