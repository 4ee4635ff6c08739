;; The derived forms, as pairs of a pattern and its rewriting. The first that matches is taken.
;; No generated name starts with %, so the names that these bind capture nothing.

(define (Name Parameter ...) Body ...) (define Name (lambda (Parameter ...) Body ...))
(lambda Parameters Body ...) (case-lambda (Parameters Body ...))
(if Test Then) (if Test Then (begin))
(when Test Body ...) (if Test (begin Body ...))
(unless Test Body ...) (if Test (begin) (begin Body ...))

(let () (define (Name Parameter ...) Body ...) Rest ...) (letrec ((Name (lambda (Parameter ...) Body ...))) Rest ...)
(let ((Name Value) ...) Body ...) ((lambda (Name ...) Body ...) Value ...)
(let Loop ((Name Value) ...) Body ...) ((letrec ((Loop (lambda (Name ...) Body ...))) Loop) Value ...)
(let* () Body ...) (let () Body ...)
(let* (First Rest ...) Body ...) (let (First) (let* (Rest ...) Body ...))
(letrec ((Name Value) ...) Body ...) (let ((Name (%undefined)) ...) (set! Name Value) ... (let () Body ...))
(let-values ((Names Value)) Body ...) (call-with-values (lambda () Value) (lambda Names Body ...))
(do ((Name Start Step) ...) (Test Result ...) Body ...)
  (let %loop ((Name Start) ...) (if Test (begin Result ...) (begin Body ... (%loop Step ...))))

(and Last) Last
(and First Rest ...) (if First (and Rest ...) #f)
(or Last) Last
(or First Rest ...) (let ((%value First)) (if %value %value (or Rest ...)))
(cond (else First Body ...)) (begin First Body ...)
(cond (Test First Body ...)) (if Test (begin First Body ...))
(cond (Test First Body ...) Clause ...) (if Test (begin First Body ...) (cond Clause ...))
(case Key Clause ...) (let ((%key Key)) (%case Clause ...))
(%case (else Result)) Result
(%case ((Datum ...) Result) Clause ...) (if (memv %key '(Datum ...)) Result (%case Clause ...))

(parameterize ((Parameter Value)) Body ...) (%parameterize Parameter Value (lambda () Body ...))
(delay Value) (%delay (lambda () Value))
(reset Body ...) (%reset (lambda () Body ...))
(shift Name Body ...) (%shift (lambda (Name) Body ...))
(guard (Name (Test First Result ...) ...) Body ...)
  (%guard (lambda () Body ...) (lambda (Name) (cond (Test (lambda () First Result ...)) ... (else #f))))

(define-record-type Type (Make left right) Is (left Left Set) (right Right))
  (begin (define (Make %left %right) (%record 'Type %left %right))
         (define (Is %object) (%record? 'Type %object))
         (define (Left %object) (if (Is %object) (%field %object 0) (%fail 'Left)))
         (define (Right %object) (if (Is %object) (%field %object 1) (%fail 'Right)))
         (define (Set %object %value) (if (Is %object) (%set-field! %object 0 %value) (%fail 'Set))))

;; The record of a child is one of its parent, whose second field lists the child's own.
(define-extensible (Type Make Is) (fields (mutable left Left Set)))
  (begin (define (Make %left) (%record 'Type %left #f))
         (define (Is %object) (%record? 'Type %object))
         (define (Left %object) (if (Is %object) (%field %object 0) (%fail 'Left)))
         (define (Set %object %value) (if (Is %object) (%set-field! %object 0 %value) (%fail 'Set))))
(define-extensible (Child Make Is) (parent Type) (fields (immutable right Right)))
  (begin (define (Make %left %right) (%record 'Type %left (list %right)))
         (define (Is %object) (and (%record? 'Type %object) (pair? (%field %object 1))))
         (define (Right %object) (if (Is %object) (car (%field %object 1)) (%fail 'Right))))
