(import (scheme base) (scheme file) (scheme write) (srfi 64) (srfi 170) (thence process) (support))
(define (output . arguments) (cadr (all (apply run-process arguments))))
(define long (make-string 300000 #\x))

(test-begin "processes")
(examples
 (all (run-process "sh" "-c" "echo out; echo err >&2; exit 3")) => (3 "out\n" "err\n")
 (output "printf" "[%s]" "a b" "$HOME;*" "" 7) => "[a b][$HOME;*][][7]"
 (list (output "cat") (output "sort" 'input "λ\na\n" "-r" 'environment '(("LC_ALL" . "C")))) => ("" "λ\na\n")
 (map string-length (cdr (all (run-process "sh" "-c" "tee /dev/stderr" 'input long)))) => (300000 300000)
 (output "printf" "\\351" 'binary #t) => #u8(233)
 (complaint (output "printf" "a\\351"))
 => ("run-process: the output of printf is not UTF-8 text, at offset 1; the option `binary` gives its bytes")
 (output "pwd" 'directory "/") => "/\n"
 (begin (set-environment-variable! "GREETING" "hi") (output "sh" "-c" "echo $GREETING")) => "hi\n"
 (output "sh" "-c" "echo $GREETING" 'environment '(("GREETING" . #f))) => "\n"
 (car (all (run-process "sh" "-c" "kill -9 $$"))) => 137
 (complaint (run-process "no-such-program")) => ("run-process: no such file or directory:" "no-such-program")
 (complaint (run-process "true" 'directory "no-such-folder")) => ("run-process: no such file or directory:" "no-such-folder")
 (let ((process (start-process "cat")))
   (write-string "one\n" (process-input process))
   (flush-output-port (process-input process))
   (let ((line (read-line (process-output process)))) (list line (process-wait process) (process-errors process))))
 => ("one" 0 #f)
 (let ((process (start-process "sleep" 100))) (process-kill process) (process-wait process)) => 143
 (call-with-process-output read-line "yes") => "y"
 (complaint (call-with-process-output read-line "false")) => ("call-with-process-output: false failed with status" 1)
 (let* ((name (create-temp-file)) (port (open-output-file name)))
   (display "unflushed" port)
   (let ((text (output "cat" name))) (delete-file name) text))
 => "unflushed"
 (begin (current-directory "/") (list (current-directory) (system "test $(pwd) = / && exit 4"))) => ("/" 4))
(blames (run-process "echo" 'nonsense 1) (run-process "echo" 'input) (run-process "echo" "a\x0;b"))
(test-end)
