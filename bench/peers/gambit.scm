;; Compiles a one-file program with Gambit, through C, given `build PROGRAM OBJECT`, and runs it,
;; given `run OBJECT PROGRAM ARG...`.

(define (layer#mentions? name form)
  (or (eq? name form) (and (pair? form) (or (layer#mentions? name (car form)) (layer#mentions? name (cdr form))))))

;; The prelude ignores imports, which will do only for what R7RS-small has.
(define (layer#require set)
  (cond ((and (pair? (cdr set)) (pair? (cadr set))) (layer#require (cadr set)))
        ((not (case (car set)
                ((scheme) (memq (cadr set) '(base case-lambda char complex cxr eval file inexact lazy load
                                             process-context r5rs read repl time write)))
                ((srfi) (memv (cadr set) '(6 8 9 11 16 23 27 39)))
                (else #f)))
         (println port: (current-error-port) "lacks the library " (object->string set))
         (exit 1))))

(define (layer#forms program)
  (call-with-input-file program
    (lambda (port)
      (let ((line (read-line port)))
        (if (and (string? line) (> (string-length line) 2) (member (substring line 0 3) '("#!/" "#! ")))
            (read-all port)
            (call-with-input-file program read-all))))))

(define (layer#build program object)
  (let* ((folder (path-directory object))
         (unit (path-expand "unit.scm" folder))
         (forms (layer#forms program)))
    (for-each (lambda (form) (if (and (pair? form) (eq? (car form) 'import)) (for-each layer#require (cdr form))))
              forms)
    (for-each (lambda (file) (if (file-exists? file) (delete-file file))) (list unit object))
    (with-output-to-file unit
      (lambda ()
        (write `(include ,(path-expand "gambit-prelude.scm" folder)))
        (for-each write forms)))
    ;; This brings Gambit's `syntax-rules`, which is not hygienic.
    (if (layer#mentions? 'syntax-rules forms)
        (eval '(include "~~lib/_syntax.scm")))
    (or (compile-file unit output: object) (error "cannot compile" program))))

(define (layer#run object arguments)
  (let ((start (real-time)))
    (set! ##processed-command-line arguments)
    (##add-exit-job!
     (lambda ()
       (force-output)
       (println port: (current-error-port)
                "\n{\"run_ms\": " (inexact->exact (round (* 1e6 (- (real-time) start)))) "e-3}")))
    (load object)))

;; Those after the name of this file.
(define (layer#arguments words)
  (if (string=? (path-strip-directory (car words)) "gambit.scm") (cdr words) (layer#arguments (cdr words))))

(with-exception-catcher
 (lambda (exception)
   (display "error: " (current-error-port))
   (display-exception exception (current-error-port))
   (exit 1))
 (lambda ()
   (let ((arguments (layer#arguments (command-line))))
     (if (string=? (car arguments) "build")
         (apply layer#build (cdr arguments))
         (layer#run (cadr arguments) (cddr arguments)))
     (exit 0))))
