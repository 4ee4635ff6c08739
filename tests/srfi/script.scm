;; With no `import` first, this file is a script.
(define (printed thunk)
  (let ((port (open-output-string))) (parameterize ((current-output-port port)) (thunk)) (get-output-string port)))
(import (srfi 64) (support))
(define (from n) (cons-stream n (from (+ n 1))))

(test-begin "script")
(examples
 (match (string-split " a=1 " #\=) ((key value) (list (string-trim key) (string-trim-both value)))) => ("a" "1")
 (list (string-join '("a" "b") "-") (string-contains "abc" "c") (string-index "abc" #\x)) => ("a-b" 2 #f)
 (list (string-prefix? "a" "ab") (string-suffix? "a" "ab") (system "exit 2")) => (#t #f 2)
 (list (sort '(2 1) <) (sort < '(2 1)) (sort #(2 1) <) (list-sort < '(2 1)) (list-sort '(2 1) <)) => ((1 2) (1 2) #(1 2) (1 2) (1 2))
 (list (add1 1) (sub1 1) true false nil (assert 5) (random 1) (< 0 (random 2.) 2) (exact-integer? (runtime)))
 => (2 0 #t #f () 5 0 #t #t)
 (receive (a b) (partition (cut bit-set? 0 <>) (iota 4)) (hash-table-keys (alist->hash-table (list a b)))) => (1 0)
 (printed (lambda () (printf "~a ~x~n" "a" 255) (format #t "~s" (format #f "~b" 5)))) => "a ff\n\"101\""
 (parameterize ((current-error-port (open-output-string))) (all (time (values 1 2)))) => (1 2)
 (list (stream-ref (stream-filter odd? (from 0)) 2) (stream->list (stream-head (stream-map + (from 0) (from 1)) 2))
       (stream->list (stream-append (stream 'a) (stream-tail (from 0) 2)) 2) (car (force (cdr (from 0)))))
 => (5 (1 3) (a 2) 1)
 (printed (lambda () (pp '(define (walk tree) (cond ((null? tree) (quote ())) ((pair? tree) (append (walk (car tree)) (walk (cdr tree)))))))))
 => "(define (walk tree)
  (cond ((null? tree) (quote ()))
        ((pair? tree) (append (walk (car tree)) (walk (cdr tree))))))\n"
 (let ((data (list (iota 100) (list->vector (map list (iota 40))) (append (iota 50) 'end))))
   (equal? data (read (open-input-string (printed (lambda () (pp data)))))))
 => #t
 (printed (lambda () (pp (circular-list 1)))) => "#0=(1 . #0#)\n")
(blames (sort 5 <) (random 0) (add1 'a) (assert (= 1 2)) (stream-cdr '(1)) (stream-head (stream) 1) (printf "~a"))
(test-end)
