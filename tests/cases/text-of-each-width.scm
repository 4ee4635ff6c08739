;; Text of each width and of many lengths survives UTF-8, ports and symbols.
(import (scheme base) (scheme write))

(define (encoded c)
  (let ((n (char->integer c)))
    (define (six shift) (+ 128 (modulo (quotient n (expt 64 shift)) 64)))
    (cond ((< n #x80) (list n))
          ((< n #x800) (list (+ #xC0 (quotient n 64)) (six 0)))
          ((< n #x10000) (list (+ #xE0 (quotient n 4096)) (six 1) (six 0)))
          (else (list (+ #xF0 (quotient n 262144)) (six 2) (six 1) (six 0))))))

(define (rest-of port)
  (let ((c (read-char port))) (if (eof-object? c) '() (cons c (rest-of port)))))

(define (written put)
  (let ((port (open-output-string))) (put port) (get-output-string port)))

(define (survives? chars)
  (let ((text (list->string chars)) (bytes (apply bytevector (apply append (map encoded chars)))))
    (and (equal? (string->utf8 text) bytes)
         (string=? text
                   (utf8->string bytes)
                   (symbol->string (string->symbol text))
                   (written (lambda (port) (write-string text port)))
                   (written (lambda (port) (for-each (lambda (c) (write-char c port)) chars)))
                   (read-line (open-input-string text))
                   (let* ((port (open-input-string text)) (first (read-string 1 port)))
                     (string-append first (list->string (rest-of port))))))))

(define (cycle text length)
  (do ((i 0 (+ i 1)) (chars '() (cons (string-ref text (modulo i (string-length text))) chars))) ((= i length) chars)))

(for-each (lambda (text)
            (display (map (lambda (length) (survives? (cycle text length))) '(1 3 4 8 9 17 24 25 33 48 49 65 131)))
            (newline))
          '("az" "a\x80;\xFF;" "\x100;\x7FF;" "λόγος и" "a\x800;\xFFFF;" "é\x10000;\x10FFFF;"))

(write (written (lambda (port) (for-each (lambda (_) (write-char #\é port) (write-char #\x1F600 port)) '(1 2)))))
(newline)
