;;; Format strings: those of SRFI 28, with the destinations and directives that most Schemes add.
(define-library (thence core format)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control))
  (export format printf formatter)
  (begin
    (define-syntax formatter
      (syntax-rules ()
        ((_ formatted)
         (lambda (first . rest)
           (cond ((string? first) (formatted 'format first rest #f))
                 ((not (and (pair? rest) (or (boolean? first) (output-port? first))))
                  (%expected 'format "a string" first))
                 (else
                  (let* ((port (if (eq? first #t) (current-output-port) first))
                         (text (formatted 'format (car rest) (cdr rest) port)))
                    (if port (write-string text port) text))))))))

    (define format (formatter formatted))

    (define (printf template . items)
      (write-string (formatted 'printf template items (current-output-port))))

    (define (formatted who template items port)
      (expect-string who template)
      (%format who template items #f port))))
