;; Compiles a one-file program with Guile, given `build PROGRAM OBJECT`, and runs it, given
;; `run OBJECT PROGRAM ARG...`. The program is one declarative module, so Guile sees all of it.

(define-module (srfi srfi-132) #:export (list-sort vector-sort vector-sort!))
(define (list-sort less? items) (stable-sort items less?))
(define (vector-sort less? items) (sort items less?))
(define (vector-sort! less? items) (sort! items less?))

(define-module (layer script)
  #:use-module ((scheme time) #:select (current-jiffy jiffies-per-second))
  #:use-module ((scheme lazy) #:select (delay force promise?))
  #:use-module (srfi srfi-132)
  #:replace ((script:sort . sort) (script:format . format) nil)
  #:export (add1 sub1 void assert printf true false runtime
    cons-stream the-empty-stream stream-nil stream-pair? stream-null? empty-stream? stream-car stream-cdr
    stream-first stream-rest stream-tail stream-ref list->stream stream stream-head stream->list
    stream-enumerate-interval stream-map stream-for-each stream-filter stream-append))
(include "script.scm")
(define (add1 n) (+ n 1))
(define (sub1 n) (- n 1))
(define (void . ignored) (if #f #f))
(define-syntax-rule (assert test item ...) (or test (error "assert:" 'test item ...)))
(define (script:format . all) (apply (@ (ice-9 format) format) (if (string? (car all)) (cons #f all) all)))
(define (printf . all) (apply script:format #t all))

(define-module (layer) #:use-module (ice-9 match) #:autoload (system base compile) (read-and-compile))

;; Guile would take `#!` for the start of a comment that runs to `!#`.
(define (open-source program)
  (let ((port (open-input-file program)) (read-line (@ (ice-9 rdelim) read-line)))
    (unless (let ((line (read-line port)))
              (and (string? line) (or (string-prefix? "#!/" line) (string-prefix? "#! " line))))
      (seek port 0 SEEK_SET))
    port))

(define (require set)
  (match set
    (((or 'only 'except 'prefix 'rename) (? pair? inner) . _) (require inner))
    (name (unless (false-if-exception (resolve-r6rs-interface name))
            (simple-format (current-error-port) "lacks the library ~s\n" name)
            (exit 1)))))

;; A script imports nothing and sees everything. Loading the libraries is no part of the run.
(define (module-for program)
  (let ((module (make-fresh-user-module)))
    (match (read (open-source program))
      ((and ('import . sets) declaration) (for-each require sets) (eval declaration module))
      (_ (eval '(import (scheme base) (scheme case-lambda) (scheme char) (scheme cxr) (scheme file)
                        (scheme inexact) (scheme lazy) (scheme process-context) (scheme read)
                        (scheme time) (scheme write) (srfi 1) (srfi 8) (srfi 26) (srfi 60) (srfi 69)
                        (srfi 132) (ice-9 match) (layer script))
               module)))
    module))

(define (run object)
  (let ((start (get-internal-real-time)))
    (define (report)
      (force-output)
      (simple-format (current-error-port) "\n{\"run_ms\": ~a}\n"
                     (/ (* 1e3 (- (get-internal-real-time) start)) internal-time-units-per-second)))
    (catch 'quit (lambda () (load-compiled object)) (lambda (_ . status) (report) (apply exit status)))
    (report)))

(match (cdr (program-arguments))
  (("build" program object)
   (let ((code (read-and-compile (open-source program) #:env (module-for program)
                                 #:optimization-level 2 #:warning-level 0 #:opts '(#:to-file? #t))))
     (call-with-output-file object (lambda (port) ((@ (ice-9 binary-ports) put-bytevector) port code))
       #:binary #t)))
  (("run" object program . arguments)
   (set-program-arguments (cons program arguments))
   (set-current-module (module-for program))
   (run object)))
