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

(define %handlers (list '()))

(define (with-exception-handler handler thunk) (%with-car %handlers (cons handler (car %handlers)) thunk))

(define (%with-next-handler use)
  (let ((handlers (car %handlers)))
    (if (null? handlers) (%uncaught) (%with-car %handlers (cdr handlers) (lambda () (use (car handlers)))))))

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
