;; Compares a call that the compiler can see with the same call of a first-class procedure.
;; Each disagreement is written to the error port, and the count of comparisons to the output port.

(define comparisons 0)

;; The one procedure among the operands. It gives up in the end, so that no call goes on for ever.
(define calls 0)
(define (echo . arguments)
  (set! calls (+ calls 1))
  (if (> calls 50) (raise 'enough) arguments))

;; What a call can change is made anew for it.
(define (fresh value)
  (cond ((string? value) (string-copy value))
        ((vector? value) (vector-copy value))
        ((bytevector? value) (bytevector-copy value))
        ((pair? value) (cons (fresh (car value)) (fresh (cdr value))))
        ((eq? value 'input) (open-input-string "λa"))
        ((eq? value 'bytes) (open-input-bytevector (bytevector 1 2)))
        ((eq? value 'output) (open-output-string))
        ((eq? value 'closed) (let ((port (open-input-string "a"))) (close-port port) port))
        (else value)))

(define (observe value)
  (cond ((and (output-port? value) (textual-port? value)) (get-output-string value))
        ((and (input-port? value) (textual-port? value) (input-port-open? value))
         (guard (e ((error-object? e) (error-object-message e))) (read-line value)))
        ((and (vector? value) (> (vector-length value) 1000))
         (list (vector-length value) (vector-ref value 0) (vector-ref value (- (vector-length value) 1))))
        (else value)))

;; A list of the result or the error, then the operands as the call left them.
(define (outcome procedure operands)
  (set! calls 0)
  (let* ((operands (map fresh operands))
         (result (guard (e ((error-object? e) (cons 'error (cons (error-object-message e) (error-object-irritants e))))
                           (else (list 'raised e)))
                   (call-with-values (lambda () (apply procedure operands)) (lambda all (cons 'values (map (lambda (value) (if (vector? value) (observe value) value)) all)))))))
    (cons result (map observe operands))))

(define (text value)
  (let ((port (open-output-string)))
    (write value port)
    (get-output-string port)))

;; Returns the result of the first-class call.
(define (compare form compiled first-class operands)
  (let ((expected (outcome first-class operands)) (found (outcome compiled operands)))
    (set! comparisons (+ comparisons 1))
    (unless (or (equal? expected found) (string=? (text expected) (text found)))
      (write (list 'disagreement form operands 'expected expected 'found found) (current-error-port))
      (newline (current-error-port)))
    (car expected)))

;;; Primitives that are compiled in line, on every combination of values at the edges.

(define edges
  '(0 1 -1 2 3 -7 60 61 63 64 -64 255 256 55296 1114112 9007199254740993 -9007199254740993
    1152921504606846975 1152921504606846974 -1152921504606846976 1152921504606846976 -1152921504606846977
    0.0 -0.0 1.0 2.5 -0.5 -3.0 9007199254740992.0 1152921504606846976.0 -1152921504606846976.0 3e19 1e-19
    1e300 -1e300 5e-324 +inf.0 -inf.0 +nan.0 1/2 1+2i #\a #\Z #\{ #\@ #\9 #\tab #\xff #\λ
    "" "abc" "aλc" #() #(1 2 3) #u8() #u8(1 2 255)
    () (1 . 2) ((((1 . 2) 3) (4) 5) ((6) 7) (8) 9) #f symbol input output closed))

(define fewer-edges
  '(0 2 3 -1 256 1152921504606846975 -1152921504606846976 1e300 1.0 +nan.0 #\a #\λ "abc" "aλc" #(1 2 3) #u8(1 2 3) #f))

;; These tell the optimizer a type or a range.
(define-syntax as-byte (syntax-rules () ((_ x) (modulo (if (exact-integer? x) x 5) 256))))
(define-syntax as-fixnum (syntax-rules () ((_ x) (cond ((eq? x 0) 0) ((eq? x 1) 1152921504606846975)
                                                       ((eq? x 2) -1152921504606846976) ((eq? x 3) -1)
                                                       ((eq? x 60) 9007199254740993) (else 7)))))
(define-syntax as-flonum (syntax-rules () ((_ x) (if (real? x) (inexact x) 1.5))))

(define (operand shape value)
  (case shape
    ((hidden) value)
    ((as-byte) (as-byte value))
    ((as-fixnum) (as-fixnum value))
    ((as-flonum) (as-flonum value))
    (else (cadr shape))))

;; `form` is (position name shape ...), and `compiled` takes a value for each shape.
(define (check-in-line form primitive compiled)
  (define shapes (cddr form))
  (define reference (%in-rust primitive))
  (define (first-class . given)
    (let ((operands (map operand shapes given)))
      (if (eq? (car form) 'test) (if (apply reference operands) 'yes 'no) (apply reference operands))))
  (define tries-short-cut? (equal? form `(value ,(cadr form) ,@(map (lambda (_) 'hidden) shapes))))
  (let choose ((left shapes) (chosen '()))
    (cond ((null? left)
           (when tries-short-cut? (compare (list 'short-cut form) primitive reference (reverse chosen)))
           (compare form compiled first-class (reverse chosen)))
          ((pair? (car left)) (choose (cdr left) (cons #f chosen)))
          (else (for-each (lambda (value) (choose (cdr left) (cons value chosen)))
                          (if (> (length shapes) 2) fewer-edges edges))))))

;;; Every exported procedure, on a walk through operands that leads to the right types.

(define moderate
  (vector 0 1 2 3 4 -1 -1152921504606846976 1.5 +nan.0 1/2 #\a #\λ "" "abc" "aλc" '#() '#(3 1 2) '#u8(1 2 3)
          '() '(3 1 2) '(1 . 2) '((a . 1) (b . 2)) '(#\a #\b) #f 'symbol 'input 'bytes 'output 'closed))

(define extreme (vector-append moderate (vector 1152921504606846975 1152921504606846976 1e300)))

(define seed 1)

(define (random-below limit)
  (set! seed (modulo (+ (* seed 48271) 1) 2147483647))
  (modulo (quotient seed 8) limit))

;; The position of an operand that an error complains of.
(define (blamed result operands)
  (let ((found (and (eq? (car result) 'error) (pair? (cddr result)) (member (caddr result) operands))))
    (and found (- (length operands) (length found)))))

(define (check-export name procedure compiled pool steps)
  (define (pick) (if (= (random-below 12) 0) echo (vector-ref pool (random-below (vector-length pool)))))
  (do ((count 0 (+ count 1))) ((> count 5))
    (let walk ((operands (map (lambda (_) (pick)) (make-list count))) (left (* count steps)))
      (let ((result (parameterize ((current-output-port (open-output-string)))
                      (compare name compiled (if (procedure? procedure) (%in-rust procedure) procedure) operands))))
        (when (and (> left 0) (not (wrong-count? result)))
          (let ((next (list-copy operands)))
            (list-set! next (or (and (> (random-below 8) 0) (blamed result operands)) (random-below count)) (pick))
            (walk next (- left 1))))))))

(define (wrong-count? result)
  (and (eq? (car result) 'error) (string? (cadr result)) (null? (cddr result))
       (let ((end (- (string-length (cadr result)) 2)))
         (and (> end 9) (string=? (substring (cadr result) (- end 9) end) "was given")))))
