;; Record types and environments are collected, so each must last for as long as anything has it.
(import (scheme base) (scheme eval) (scheme write)
        (only (rnrs) make-record-type-descriptor record-type-name record-type-parent record-type-field-names
              record-type-uid record-rtd))

(define (show . items) (for-each write items) (newline))
(define (named . parts) (string->symbol (apply string-append parts)))
(define (churn) (do ((i 0 (+ i 1))) ((= i 3)) (eval `(vector ',(named "x" (number->string i))) (environment '(scheme base)))))

(define (evaluated name result)
  (eval `(let () (define-record-type ,(named name) (make ,(named name "-field")) is? (,(named name "-field") get))
           ,result)
        (environment '(scheme base))))

;; By a record alone, by one with a bare double, by code, and as a value in a variable.
(define record (evaluated "by-record" '(make 1)))
(define flat (evaluated "by-flat" '(let ((it (make 1.5))) (list (+ (get it) 1.0) it))))
(define maker (evaluated "by-code" 'make))
(let ((type (make-record-type-descriptor (named "by-value") #f #f #f #f (vector `(mutable ,(named "own"))))))
  (churn)
  (show (record-type-name type) (record-type-field-names type)))
(show record flat (maker 2))

;; A parent, and then its names, outlast the child that was the only way to them.
(define parent
  (let ((child (make-record-type-descriptor
                (named "child")
                (make-record-type-descriptor (named "elder") #f (named "elder-uid") #f #f (vector `(immutable ,(named "age"))))
                #f #f #f '#())))
    (churn)
    (record-type-parent child)))
(churn)
(define names (list (record-type-name parent) (record-type-uid parent) (record-type-field-names parent)))
(set! parent #f)
(churn)
(show names)

;; An environment lasts while the program has it, and code from one while that does.
(define renamed (environment `(rename (scheme base) (car ,(named "first")))))
(define late (eval `(lambda () (,(named "p:cdr") ,(named "p:missing"))) (environment `(only (scheme base) lambda) `(prefix (scheme base) ,(named "p:")))))
(churn)
(show (eval `(,(named "first") '(1 2)) renamed))
(show (guard (e (#t (error-object-irritants e))) (late)))
