;; The procedures that call others, written for clarity after the report. `%call/cc` knows nothing of winders.

(define %winders '())

(define (%rewind target)
  (cond ((eq? %winders target) #t)
        ((< (length %winders) (length target))
         (%rewind (cdr target))
         ((car (car target)))
         (set! %winders target))
        (else
         (let ((after (cdr (car %winders))))
           (set! %winders (cdr %winders))
           (after)
           (%rewind target)))))

(define (call/cc receiver)
  (let ((winders %winders))
    (%call/cc (lambda (k) (receiver (lambda results (%rewind winders) (k (apply values results))))))))

(define (dynamic-wind before thunk after)
  (before)
  (set! %winders (cons (cons before after) %winders))
  (let ((result (thunk)))
    (set! %winders (cdr %winders))
    (after)
    result))

(define (%reset thunk) (%prompt %winders thunk))

(define (%shift receiver)
  (%take-context
   (lambda (context outside)
     (let ((inside %winders))
       (%rewind outside)
       (receiver (lambda results
                   (reset (%wind-again inside outside) (%add-context context (apply values results)))))))))

(define (%wind-again inside outside)
  (unless (eq? inside outside)
    (%wind-again (cdr inside) outside)
    ((car (car inside)))
    (set! %winders (cons (car inside) %winders))))

(define (call-with-values producer consumer) (apply consumer (%values->list (producer))))

;; A parameter is its cell and its converter, found by the procedure that reads it.
(define %parameters '())

(define make-parameter
  (case-lambda
    ((value) (make-parameter value values))
    ((value convert)
     (let* ((cell (cons (convert value) convert))
            (parameter (case-lambda (() (car cell)) ((value) (set-car! cell (convert value))))))
       (set! %parameters (cons (cons parameter cell) %parameters))
       parameter))))

(define (%parameterize parameter value thunk)
  (let search ((known %parameters))
    (cond ((null? known) (%fail 'parameterize))
          ((%same? (car (car known)) parameter)
           (let ((cell (cdr (car known)))) (%with-car cell ((cdr cell) value) thunk)))
          (else (search (cdr known))))))

(define (%with-car cell value thunk)
  (let ((swap (lambda () (let ((other (car cell))) (set-car! cell value) (set! value other)))))
    (dynamic-wind swap thunk swap)))

(define %handlers '())

;; Winders push and pop the handlers, so that those of a shifted context stand on those of its new prompt.
(define (%push-handler handler) (set! %handlers (cons handler %handlers)))
(define (%pop-handler) (set! %handlers (cdr %handlers)))

(define (with-exception-handler handler thunk) (dynamic-wind (lambda () (%push-handler handler)) thunk %pop-handler))

(define (%with-next-handler use)
  (if (null? %handlers) (%uncaught))
  (let ((handler (car %handlers)))
    (dynamic-wind %pop-handler (lambda () (use handler)) (lambda () (%push-handler handler)))))

(define (raise-continuable raised) (%with-next-handler (lambda (handler) (handler raised))))
(define (raise raised) (%with-next-handler (lambda (handler) (handler raised) (error "the"))))
(define (error message . irritants) (raise (%error message)))
(define (%fail who) (raise (%error who)))

(define (%guard body choose)
  ((call/cc
    (lambda (leave)
      (with-exception-handler
       (lambda (raised)
         (call/cc (lambda (decline) (leave (lambda () ((or (choose raised) decline))))))
         (raise-continuable raised))
       (lambda () (let ((result (body))) (lambda () result))))))))

(define (%traverse who combine end f lists)
  (cond ((%every pair? lists)
         (let* ((first (apply f (%each car lists))) (rest (%traverse who combine end f (%each cdr lists))))
           (combine first rest)))
        ((%every (lambda (items) (or (pair? items) (null? items))) lists) end)
        (else (%fail who))))

(define (%every test items) (or (null? items) (and (test (car items)) (%every test (cdr items)))))
(define (%each f items) (if (null? items) '() (cons (f (car items)) (%each f (cdr items)))))

(define (map f items . more) (%traverse 'map cons '() f (cons items more)))
(define (for-each f items . more) (%traverse 'for-each (lambda (first rest) rest) (if #f #f) f (cons items more)))

(define (%map-elements who f vector)
  (if (vector? vector)
      (let loop ((index 0))
        (if (< index (vector-length vector)) (cons (f (vector-ref vector index)) (loop (+ index 1))) '()))
      (%fail who)))

(define (vector-map f vector) (list->vector (%map-elements 'vector-map f vector)))
(define (vector-for-each f vector) (%map-elements 'vector-for-each f vector) (if #f #f))

(define (memv wanted items)
  (cond ((pair? items) (if (eqv? wanted (car items)) items (memv wanted (cdr items))))
        ((null? items) #f)
        (else (%fail 'memv))))

(define (list-ref items index)
  (cond ((not (and (pair? items) (exact-integer? index) (>= index 0))) (%fail 'list-ref))
        ((= index 0) (car items))
        (else (list-ref (cdr items) (- index 1)))))

;; These are given only what they accept, since the report does not say which error comes first.

(define (%require truth) (if (not truth) (%give-up)))

(define (filter keep? items)
  (%require (and (procedure? keep?) (list? items)))
  (cond ((null? items) '())
        ((keep? (car items)) (cons (car items) (filter keep? (cdr items))))
        (else (filter keep? (cdr items)))))

(define (fold combine total items)
  (%require (and (procedure? combine) (list? items)))
  (if (null? items) total (fold combine (combine (car items) total) (cdr items))))

(define iota
  (case-lambda
    ((count) (iota count 0 1))
    ((count start step)
     (%require (and (exact-integer? count) (>= count 0) (number? start) (number? step)))
     (do ((n (- count 1) (- n 1)) (items '() (cons (if (= n 0) start (+ start (* n step))) items))) ((< n 0) items)))))

(define (string->list text)
  (%require (string? text))
  (map (lambda (index) (string-ref text index)) (iota (string-length text))))

(define (%delay thunk) (%record 'promise thunk #f))

(define (force promise)
  (cond ((not (%record? 'promise promise)) promise)
        ((%field promise 0)
         (let ((value ((%field promise 0))))
           (when (%field promise 0) (%set-field! promise 0 #f) (%set-field! promise 1 value))
           (%field promise 1)))
        (else (%field promise 1))))

(define (make-coroutine-generator routine)
  (letrec ((return #f)
           (yield (lambda (item) (call/cc (lambda (k) (set! resume (lambda () (k #f))) (return item)))))
           (resume (lambda () (routine yield) (set! resume #f) (return (eof-object)))))
    (lambda () (if resume (call/cc (lambda (k) (set! return k) (resume))) (eof-object)))))

(define (list-set! items index value)
  (%require (and (list? items) (exact-integer? index) (< -1 index (length items))))
  (if (= index 0) (set-car! items value) (list-set! (cdr items) (- index 1) value)))

(define (vector-copy vector)
  (%require (vector? vector))
  (list->vector (vector->list vector)))

(define (vector-copy! to at from)
  (%require (and (vector? to) (vector? from) (eqv? at 0) (<= (vector-length from) (vector-length to))))
  (do ((i 0 (+ i 1))) ((= i (vector-length from))) (vector-set! to i (vector-ref from i))))
