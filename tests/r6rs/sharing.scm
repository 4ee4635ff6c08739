;; What R6RS and R7RS have in common, and where each keeps its own meaning.
(import (scheme base) (scheme write) (scheme read) (srfi 64) (srfi 69) (prefix (rnrs) r6:))
(define-syntax raised (syntax-rules () ((_ e) (guard (c (#t c)) e))))
(test-begin "sharing")

(test-equal '("save: no room" (1)) (let ((e (raised (r6:error 'save "no room" 1)))) (list (error-object-message e) (error-object-irritants e))))
(test-equal '(#t "a: b" (1)) (let ((e (raised (error "a: b" 1)))) (list (r6:error? e) (r6:condition-message e) (r6:condition-irritants e))))
(test-assert (file-error? (r6:condition (r6:make-i/o-filename-error "x") (r6:make-message-condition "gone"))))

(let ((table (r6:make-eq-hashtable)))
  (hash-table-set! table 'a 1)
  (test-equal 1 (r6:hashtable-ref table 'a 0))
  (test-assert (not (r6:record? table))))

(define-record-type point (make-point x) point? (x point-x))
(r6:define-record-type pixel (r6:fields x))
(test-equal '(4 #(x)) (list ((r6:record-accessor point 0) (make-point 4)) (r6:record-type-field-names (r6:record-rtd (make-pixel 1)))))

(let* ((taken "")
       (port (r6:make-custom-textual-output-port "sink"
               (lambda (text at count) (set! taken (string-append taken (substring text at (+ at count)))) count) #f #f #f)))
  (parameterize ((current-output-port port))
    (write #u8(1)) (r6:write #u8(1)) (for-each write-char '(#\a)) (write-string "bcd" port 1) (newline))
  (test-equal '("#u8(1)#vu8(1)acd\n" #t #f) (list taken (output-port? port) (input-port? port))))

(let ((port (r6:transcoded-port (open-input-bytevector #u8(233 13 10 40 41 120)) (r6:make-transcoder (r6:latin-1-codec)))))
  (test-equal '("é" () "x") (let* ((a (read-line port)) (b (read port))) (list a b (read-string 5 port)))))

(test-equal '(2) (map + '(1 5) '(1)))
(test-assert (r6:assertion-violation? (raised (r6:map + '(1 5) '(1)))))
(test-end)
