;; Prints a program that times the calls of the first file named: all of them, or those of the procedures named after it.
;; For each call, that program prints its label and the least time that it took, in nanoseconds.
(import (scheme base) (scheme file) (scheme process-context) (scheme read) (scheme write) (srfi 1))

(define forms
  (call-with-input-file (cadr (command-line))
    (lambda (port) (unfold eof-object? values (lambda (form) (read port)) (read port)))))
(define inputs (cdar forms))
(define wanted (map string->symbol (cddr (command-line))))

(define (emit form) (write form) (newline))

(define (leaves form) (if (pair? form) (append-map leaves form) (list form)))

(define (with-procedure name form)
  (cond ((pair? form) (map (lambda (part) (with-procedure name part)) form))
        ((eq? form 'f) name)
        (else form)))

(define (emit-timing label procedure call)
  (let ((fetch (lambda (name)
                 (let ((index (list-index (lambda (input) (eq? (car input) name)) inputs)))
                   (and index `(,name (vector-ref inputs ,(+ index 2))))))))
    (emit `(vector-set! inputs 1 ,procedure))
    (emit `(report ',label
                   (lambda (count)
                     (do ((turn 0 (+ turn 1))) ((>= turn count))
                       (let ((f (vector-ref inputs 1)) ,@(filter-map fetch (delete-duplicates (leaves call))))
                         (vector-set! inputs 0 ,call))))))))

(for-each emit
 `((import (scheme base) (scheme char) (scheme complex) (scheme cxr) (scheme inexact) (scheme lazy) (scheme read)
           (scheme time) (scheme write) (srfi 1) (srfi 69) (srfi 132) (srfi 151))
   (define inputs (vector #f #f ,@(map cadr inputs)))
   (define-syntax first-of
     (syntax-rules () ((_ call) (call-with-values (lambda () call) (lambda (first second) first)))))
   (define-syntax reading
     (syntax-rules () ((_ (port open) call) (do ((port open) (left 400 (- left 1))) ((= left 0)) (vector-set! inputs 0 call)))))
   (define-syntax writing
     (syntax-rules () ((_ port call) (reading (port (open-output-string)) call))))
   (define (seconds run count)
     (let ((start (current-jiffy))) (run count) (/ (- (current-jiffy) start) (jiffies-per-second))))
   ;; The runs are short, so that some of them have the processor to themselves.
   (define (report label run)
     (let* ((count (let grow ((count 1)) (if (< (min (seconds run count) (seconds run count)) 1/4000) (grow (* count 2)) count)))
            (least (apply min (map (lambda (turn) (seconds run count)) (iota 7)))))
       (write (list label (inexact (/ (* least 1000000000) count))))
       (newline)))))

(for-each (lambda (group)
            (for-each (lambda (name)
                        (when (or (null? wanted) (memq name wanted))
                          (for-each (lambda (call)
                                      (let ((direct (with-procedure name call)))
                                        (emit-timing `(direct ,direct) #f direct)
                                        (emit-timing `(value ,direct) name call)))
                                    (cdr group))))
                      (car group)))
          (cdr forms))
