;; A backtracking search for the placings of queens, with `shift` and `reset`.
;; small: 2
(import (scheme base) (scheme read) (scheme write) (thence control))

(define size (let ((n (read))) (if (eof-object? n) 60 n)))

(define (safe? column placed)
  (let loop ((placed placed) (distance 1))
    (or (null? placed)
        (and (not (= (car placed) column))
             (not (= (abs (- (car placed) column)) distance))
             (loop (cdr placed) (+ distance 1))))))

(define (choose n) (shift k (do ((i 0 (+ i 1)) (count 0 (+ count (k i)))) ((= i n) count))))
(define (fail) (shift k 0))

(define (queens n)
  (reset (let place ((row 0) (placed '()))
           (if (= row n)
               1
               (let ((column (choose n)))
                 (unless (safe? column placed) (fail))
                 (place (+ row 1) (cons column placed)))))))

(write (do ((round 0 (+ round 1)) (total 0 (modulo (+ total (queens (+ 7 (modulo round 4)))) 1000003)))
           ((= round size) total)))
(newline)
