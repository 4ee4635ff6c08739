;; A procedure that is called for its effects returns what the REPL does not print, with any number of sequences.
(import (scheme base) (scheme write) (only (srfi 1) pair-for-each))

(define (try walk long short)
  (write (map (lambda (sequences) (eq? (apply walk list sequences) (if #f #f)))
              (list (list long) (list long short) (list short long) (list long short long))))
  (newline))

(try for-each '(1 2) '(1))
(try pair-for-each '(1 2) '(1))
(try vector-for-each #(1 2) #(1))
(try string-for-each "ab" "a")
