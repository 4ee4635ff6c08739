;; A backtracking search for the placings of queens, written by hand.
;; small: 2
(import (scheme base) (scheme read) (scheme write))

(define size (let ((n (read))) (if (eof-object? n) 60 n)))

(define (safe? column placed)
  (let loop ((placed placed) (distance 1))
    (or (null? placed)
        (and (not (= (car placed) column))
             (not (= (abs (- (car placed) column)) distance))
             (loop (cdr placed) (+ distance 1))))))

(define (queens n)
  (let place ((row 0) (placed '()))
    (if (= row n)
        1
        (do ((column 0 (+ column 1))
             (count 0 (if (safe? column placed) (+ count (place (+ row 1) (cons column placed))) count)))
            ((= column n) count)))))

(write (do ((round 0 (+ round 1)) (total 0 (modulo (+ total (queens (+ 7 (modulo round 4)))) 1000003)))
           ((= round size) total)))
(newline)
