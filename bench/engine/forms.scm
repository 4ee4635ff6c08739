;; The cost of `eval` for small forms, in microseconds and divided by that of a sum.
(define forms
  `((sum ,(lambda (i) `(+ ,i 1)))
    (map ,(lambda (i) `(map (lambda (x) (+ x ,i)) '(1 2 3))))
    (guard ,(lambda (i) `(guard (e ((symbol? e) ,i)) (raise 'oops))))))

(define (microseconds make-form)
  (let ((start (current-jiffy)) (count 50))
    (do ((i 0 (+ i 1))) ((= i count)) (eval (make-form i)))
    (/ (* 1e6 (- (current-jiffy) start)) (jiffies-per-second) count)))

;; The least of many short rounds, in which the forms take turns.
(define times
  (let ((round (lambda () (map (lambda (form) (microseconds (cadr form))) forms))))
    (do ((left 200 (- left 1)) (least (round) (map min least (round)))) ((= left 0) least))))

(for-each (lambda (form time) (format #t "~a: ~,1f us, ~,2f~%" (car form) time (/ time (car times)))) forms times)
