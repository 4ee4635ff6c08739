;; Knuth, Morris and Pratt search a string, and its letters are counted.
;; small: 60
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 1000000 size)))

(define text (make-string n #\a))
(do ((i 0 (+ i 1))) ((= i n)) (string-set! text i (integer->char (+ 97 (modulo (quotient (* i i) 7) 3)))))

(define (failures pattern)
  (let ((table (make-vector (+ (string-length pattern) 1) -1)))
    (do ((i 0 (+ i 1)) (k -1 (let ((k (advance pattern table k (string-ref pattern i)))) (vector-set! table (+ i 1) k) k)))
        ((= i (string-length pattern)) table))))
(define (advance pattern table k c)
  (if (or (< k 0) (char=? (string-ref pattern k) c)) (+ k 1) (advance pattern table (vector-ref table k) c)))
(define (occurrences pattern)
  (let ((table (failures pattern)) (m (string-length pattern)))
    (let loop ((i 0) (k 0) (found 0))
      (cond ((= k m) (loop i (vector-ref table k) (+ found 1)))
            ((= i n) found)
            (else (loop (+ i 1) (advance pattern table k (string-ref text i)) found))))))

(define counts (make-vector 256 0))
(define (tally!)
  (do ((i 0 (+ i 1))) ((= i (string-length text)))
    (let ((code (char->integer (string-ref text i)))) (vector-set! counts code (+ (vector-ref counts code) 1)))))

(write (do ((turn 0 (+ turn 1)) (sum 0 (+ sum (occurrences (substring text (modulo turn 50) (+ (modulo turn 50) 6))))))
           ((= turn 100) (+ sum (vector-ref counts 98)))
         (tally!)))
(newline)
