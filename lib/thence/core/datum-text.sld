;;; Finds where a datum ends, for a port that the runtime's reader cannot take characters from.
;;;
;;; It copies the text and no more, so it never waits for input that the datum does not need. Whatever is
;;; wrong with the text is the reader's to report.
(define-library (thence core datum-text)
  (import (thence syntax) (thence primitives) (thence core lists))
  (export datum-text)
  (begin
    (define (datum-text peek take)
      (define text (open-output-string))
      (define (copy) (let ((char (take))) (when (char? char) (write-char char text)) char))
      (define (copy-if wanted) (and (eqv? (peek) wanted) (copy)))

      (define (copy-through last escapes?)
        (let ((char (copy)))
          (unless (or (eof-object? char) (eqv? char last))
            (when (and escapes? (eqv? char #\\)) (copy))
            (copy-through last escapes?))))

      (define (copy-token)
        (let ((char (peek)))
          (unless (or (eof-object? char) (char-whitespace? char) (memv char '(#\( #\) #\[ #\] #\" #\;)))
            (copy)
            (continue-token char))))

      (define (continue-token char)
        (case char
          ((#\|) (copy-through #\| #t))
          ((#\\) (copy-through #\; #f)))
        (copy-token))

      (define (copy-comment)
        (let ((char (copy)))
          (cond ((or (eof-object? char) (and (eqv? char #\|) (copy-if #\#))))
                (else (when (and (eqv? char #\#) (copy-if #\|)) (copy-comment))
                      (copy-comment)))))

      (define (copy-items) (if (copy-datum) (copy-items) #t))

      ;; Returns #f if it meets a closing bracket or the end first.
      (define (copy-datum)
        (let ((char (copy)))
          (case char
            ((#\) #\]) #f)
            ((#\( #\[) (copy-items))
            ((#\' #\`) (copy-datum))
            ((#\,) (copy-if #\@) (copy-datum))
            ((#\") (copy-through #\" #t) #t)
            ((#\;) (copy-through #\newline #f) (copy-datum))
            ((#\#) (copy-after-hash))
            (else (cond ((eof-object? char) #f)
                        ((char-whitespace? char) (copy-datum))
                        (else (continue-token char) #t))))))

      (define (copy-after-hash)
        (case (peek)
          ((#\( #\' #\` #\,) (copy-datum))
          ((#\|) (copy) (copy-comment) (copy-datum))
          ((#\;) (copy) (and (copy-datum) (copy-datum)))
          ((#\\) (copy) (copy) (copy-token) #t)
          ((#\! #\u #\v) (copy-token) (copy-datum))
          ((#\0 #\1 #\2 #\3 #\4 #\5 #\6 #\7 #\8 #\9) (copy) (copy-after-hash))
          ((#\=) (copy) (copy-datum))
          (else (copy-token) #t)))

      (copy-datum)
      (get-output-string text))))
