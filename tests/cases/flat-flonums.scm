;; Vectors and fields that hold only flonums may be laid out otherwise, which nothing must show.
(import (scheme base) (scheme write))

(define-record-type particle (make-particle x name y trail) particle?
  (x x set-x!) (name name set-name!) (y y) (trail trail))
(define-record-type other (make-other x) other? (x other-x))

;; Some of these doubles have the bits of headers and of pointers.
(define (odd-double i) (* (+ 1. (* i 2.220446049250313e-16)) (if (odd? i) 1e-310 1.5)))

(define particles
  (do ((i 0 (+ i 1))
       (all '() (cons (make-particle (odd-double i) (list i) (odd-double (+ i 7)) (make-vector 2 (odd-double i))) all)))
      ((= i 300) all)))

(for-each (lambda (p) (set-name! p (cons 'moved (name p))) (set-x! p (- (x p)))) particles)
(write (let check ((rest particles) (i 299))
         (or (null? rest)
             (let ((p (car rest)))
               (and (= (x p) (- (odd-double i)))
                    (= (y p) (odd-double (+ i 7)))
                    (= (vector-ref (trail p) 1) (odd-double i))
                    (= (cadr (name p)) i)
                    (check (cdr rest) (- i 1)))))))
(newline)

(define shared (vector 1e300 -0. 2.5))
(define (sample x) (make-particle x (make-other 1e-30) -2.5 shared))
(vector-copy! shared 1 (vector-copy shared 0 2))
(vector-fill! shared .5 0 1)
(write (sample 1e300))
(newline)
(write-shared (list (sample 1.) (sample +inf.0)))
(newline)
(write (list (particle? (name (sample 0.))) (other? (name (sample 0.))) (vector? shared) (vector-length shared)))
(newline)
