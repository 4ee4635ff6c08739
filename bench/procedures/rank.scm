;; Given the output of the generated program on Thence and on a peer, lists the calls by the ratio of their times.
(import (scheme base) (scheme file) (scheme inexact) (scheme process-context) (scheme read) (srfi 1) (thence script))

(define (timings file)
  (call-with-input-file file
    (lambda (port) (unfold eof-object? values (lambda (form) (read port)) (read port)))))

(define (rounded x) (/ (round (* x 100)) 100))

(define rows
  (map (lambda (ours theirs) (list (/ (cadr ours) (cadr theirs)) (cadr ours) (cadr theirs) (car ours)))
       (timings (cadr (command-line)))
       (timings (third (command-line)))))

(printf "ratio\tns\tpeer\tcall~%")
(for-each (lambda (row) (apply printf "~a\t~a\t~a\t~a~%" (append (map rounded (take row 3)) (drop row 3))))
          (sort rows (lambda (a b) (> (car a) (car b)))))
(printf "~a is the geometric mean of ~a calls~%"
        (rounded (exp (/ (apply + (map (lambda (row) (log (car row))) rows)) (length rows))))
        (length rows))
