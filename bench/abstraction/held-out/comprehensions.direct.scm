;; The twin of comprehensions.abstract.scm, written by hand.
;; small: 12
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 420 given)))

(define (total n)
  (do ((a 1 (+ a 1))
       (sum 0 (do ((b a (+ b 1))
                   (sum sum (do ((c b (+ c 1)) (sum sum (if (= (+ (* a a) (* b b)) (* c c)) (+ sum a b c) sum)))
                                ((>= c n) sum))))
                  ((>= b n) sum))))
      ((>= a n) sum)))
(write (total (* 2 size)))
(newline)
