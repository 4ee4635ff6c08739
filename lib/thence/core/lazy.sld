;;; Promises. `delay` and `delay-force` expand into calls of `%delay` and `%delay-force`.
;;;
;;; A promise's task is #f once it has its value. Until then the task is a thunk, and the value says whether
;;; that yields another promise. Forcing a `delay-force` takes over the task of the promise that it yields, and
;;; leaves itself as that one's task, so a chain of any length is forced once and in constant space.
(define-library (thence core lazy)
  (import (thence syntax) (thence primitives))
  (export %delay %delay-force force make-promise promise?)
  (begin
    (define-record-type promise (promise-of %task %value) promise?
      (%task task set-task!) (%value value set-value!))

    (define (%delay thunk) (promise-of thunk #f))

    (define (%delay-force thunk) (promise-of thunk #t))

    (define (make-promise object)
      (if (promise? object) object (promise-of #f object)))

    (define (become! pending new-task new-value)
      (set-task! pending new-task)
      (set-value! pending new-value))

    (define (force object)
      (cond ((not (promise? object)) object)
            ((task object) (evaluate object))
            (else (value object))))

    (define (holder pending)
      (if (promise? (task pending)) (holder (task pending)) pending))

    ;; The thunk may force this same promise, and then the first value to arrive stays.
    (define (evaluate start)
      (let* ((pending (holder start)) (thunk (task pending)) (chains? (value pending)))
        (if thunk
            (let* ((result (thunk)) (pending (holder pending)))
              (cond ((not (task pending)) (value pending))
                    ((and chains? (promise? result))
                     (let ((next (holder result)))
                       (unless (eq? next pending)
                         (become! pending (task next) (value next))
                         (when (task next) (become! next pending #f))))
                     (evaluate pending))
                    (else (become! pending #f result) result)))
            (value pending))))))
