;;; Where a syntax object was written. Its positions count characters from the start of the file.
(define-library (thence core chez annotations)
  (import (thence syntax) (thence primitives) (thence core ports) (thence core syntax))
  (export syntax->annotation annotation? annotation-source annotation-stripped source-object? source-object-sfd
          source-object-bfp source-object-efp source-file-descriptor? source-file-descriptor-path open-source-file)
  (begin
    (define-record-type annotation (make-annotation source stripped) annotation?
      (source annotation-source)
      (stripped annotation-stripped))

    (define-record-type source-object (make-source-object file start end) source-object?
      (file source-object-sfd)
      (start source-object-bfp)
      (end source-object-efp))

    (define-record-type source-file (make-source-file path) source-file-descriptor?
      (path source-file-descriptor-path))

    (define (syntax->annotation form)
      (let ((place (syntax-place form)))
        (and place
             (make-annotation (make-source-object (make-source-file (car place)) (cadr place) (caddr place))
                              (syntax->datum form)))))

    (define (open-source-file file)
      (let ((path (source-file-descriptor-path file))) (and (file-exists? path) (open-input-file path))))))
