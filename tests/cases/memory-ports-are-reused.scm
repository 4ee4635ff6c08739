;; A new port in memory shows nothing of the dead one whose state it takes over.
(import (scheme base) (scheme read) (scheme write))

(define (hide x) (vector-ref (make-vector 2 x) (string->number "1")))
(define texts (vector "#!fold-case ABC" "ABC" "λx y" (make-string 300 #\é)))

(define (job i)
  (let* ((text (vector-ref texts (modulo i 4)))
         (in (open-input-string text))
         (bytes (open-input-bytevector (string->utf8 text)))
         (out (open-output-string)))
    (write (list ((hide read-char) in) (read-string 2 in) ((hide peek-char) in) ((hide read-u8) bytes)
                 (string-ref (symbol->string (read (open-input-string text))) 0)
                 (input-port? out) (output-port? in) (textual-port? bytes))
           out)
    (when (zero? (modulo i 3)) (for-each close-port (list in bytes out)))
    (get-output-string out)))

(define first-results (vector-map job #(0 1 2 3)))
(vector-for-each (lambda (result) (display result) (newline)) first-results)
(do ((i 0 (+ i 1))) ((= i 3000))
  (unless (equal? (job i) (vector-ref first-results (modulo i 4))) (error "it differs at" i)))
