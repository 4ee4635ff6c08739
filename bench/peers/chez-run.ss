;; Runs a one-file program on Chez Scheme, given PROGRAM and its arguments.
;;
;; The file becomes one top-level program, so its definitions are local and primitives are inlined.
;; Compile time is reading, expanding and compiling it. Starting Chez, loading this layer and one
;; collection between the two phases count only in the time of the whole process.

(library (layer clock)
  (export start-compile! start-run! report!)
  (import (chezscheme) (only (layer system) current-jiffy))
  (define since 0)
  (define compile-ms 0)
  (define (elapsed-ms) (/ (- (current-jiffy) since) 1e3))
  (define (start-compile!) (collect) (set! since (current-jiffy)))
  (define (start-run!) (set! compile-ms (elapsed-ms)) (start-compile!))
  (define (report!)
    (flush-output-port (console-output-port))
    (fprintf (console-error-port) "~%{\"compile_ms\": ~,3f, \"run_ms\": ~,3f}~%" compile-ms (elapsed-ms))))

(let ()
  (import (layer clock))
  (define leave (exit-handler))
  (define (headed? keyword form) (and (pair? form) (eq? (car form) keyword)))

  (define (read-forms file)
    (define (read-all text)
      (let ([port (open-input-string text)])
        (let loop ([forms '()])
          (let ([form (read port)])
            (if (eof-object? form) (reverse forms) (loop (cons form forms)))))))
    (let ([text (without-interpreter-line (call-with-input-file file get-string-all))])
      (if (eof-object? text)
          '()
          (guard (c [(lexical-violation? c) (read-all (respell-bytevectors text))]) (read-all text)))))

  (define (without-interpreter-line text)
    (if (and (string? text) (> (string-length text) 2) (member (substring text 0 3) '("#!/" "#! ")))
        (string-append ";" text)
        text))

  ;; Chez reads #u8( only as #vu8(.
  (define (respell-bytevectors text)
    (call-with-string-output-port
      (lambda (port)
        (do ([i 0 (+ i 1)]) [(= i (string-length text))]
          (put-char port (string-ref text i))
          (when (string=? (substring text i (min (+ i 4) (string-length text))) "#u8(")
            (put-char port #\v))))))

  ;; R6RS has no self-evaluating vectors.
  (define (quote-vectors form)
    (cond [(vector? form) `',form]
          [(and (list? form) (pair? form) (not (memq (car form) '(quote quasiquote syntax-rules))))
           (map quote-vectors form)]
          [else form]))

  ;; R6RS lets a program define a name only once, so a second definition becomes an assignment.
  (define defined (make-eq-hashtable))
  (define (note-definition form)
    (cond [(and (headed? 'define form) (pair? (cadr form)))
           (note-definition `(define ,(caadr form) (lambda ,(cdadr form) ,@(cddr form))))]
          [(and (headed? 'define form) (hashtable-contains? defined (cadr form))) `(set! ,@(cdr form))]
          [(or (headed? 'define form) (headed? 'define-syntax form))
           (hashtable-set! defined (cadr form) #t)
           form]
          [else form]))

  ;; Nor may it define a name that it imports.
  (define (import-set library)
    `(except ,library ,@(filter (lambda (name) (hashtable-contains? defined name)) (library-exports library))))

  ;; Each library beyond R7RS-small, after the names by which it is imported.
  (define extras
    '([((srfi 1) (scheme list)) (layer srfi-1)]
      [((srfi 8)) (layer srfi-8)]
      [((srfi 26)) (layer srfi-26)]
      [((srfi 69)) (layer srfi-69)]
      [((srfi 132) (scheme sort)) (layer srfi-132)]
      [((srfi 151) (scheme bitwise)) (layer srfi-151)]
      [((srfi 158)) (layer srfi-158)]
      [() (layer script)]))

  (define (standard? name)
    (member name `(,@(map (lambda (part) `(scheme ,part))
                          '(base case-lambda char complex cxr eval file inexact lazy load process-context r5rs
                            read repl time write))
                   ,@(map (lambda (number) `(srfi ,number)) '(6 9 11 16 23 39)))))

  (define (name-in set) (if (and (pair? (cdr set)) (pair? (cadr set))) (name-in (cadr set)) set))

  (define (libraries imports)
    (let* ([names (map name-in (apply append (map cdr imports)))]
           [script? (or (null? imports) (member '(thence script) names))])
      (define (wanted? extra) (or script? (exists (lambda (name) (member name names)) (car extra))))
      (for-each require (remove '(thence script) names))
      `((layer base) (layer system) ,@(map cadr (filter wanted? extras)))))

  (define (require name)
    (unless (or (standard? name) (exists (lambda (extra) (member name (car extra))) extras))
      (fprintf (console-error-port) "lacks the library ~s~%" name)
      (leave 1)))

  (define (program forms)
    (let-values ([(imports body) (partition (lambda (form) (headed? 'import form)) forms)])
      (let ([body (reverse (fold-left (lambda (done form) (cons (note-definition form) done)) '() body))])
        `(top-level-program
           (import ,@(map import-set (libraries imports)) (prefix (only (layer clock) start-run!) %layer-))
           (%layer-start-run!)
           ,@(map quote-vectors body)))))

  (command-line (command-line-arguments))
  (exit-handler (lambda status (report!) (apply leave status)))
  (apply environment (libraries '()))
  (start-compile!)
  (compile (program (read-forms (car (command-line)))))
  (exit))
