;;; Ports whose input and output are done by Scheme procedures, which no primitive could call.
;;;
;;; Input is buffered, as bytes or, in a textual port with no transcoder, as characters. Output is not, so
;;; none is pending when the program ends.
(define-library (thence core custom-ports)
  (import (thence syntax) (thence primitives) (thence core checks))
  (export %custom-port custom-port? wrapping with-transcoder textual? transcoder reader writer open? buffer-mode-of
          buffer start unread has? skip! at-end order set-order! expect-open put! flush! close!
          position set-position! can-position?)
  (begin
    ;; The base is the runtime's port underneath, or #f. The order is #f until a codec has looked for a mark.
    (define-record-type custom-port
      (port-of id %textual? %reader %writer %teller %seeker %closer %base %transcoder %buffer %start %end
               %ended? %open? %order)
      custom-port?
      (id id)
      (%textual? textual?)
      (%reader reader)
      (%writer writer)
      (%teller teller)
      (%seeker seeker)
      (%closer closer)
      (%base base)
      (%transcoder transcoder)
      (%buffer buffer)
      (%start start set-start!)
      (%end end set-end!)
      (%ended? ended? set-ended!)
      (%open? open? set-open!)
      (%order order set-order!))

    ;; The compiler looks for this name. A program that reaches it gets (thence core any-ports).
    (define (%custom-port id text? read! write! tell seek! close! base)
      (port-of id text? read! write! tell seek! close! base #f
               (cond ((not read!) #f) (text? (make-string 1024)) (else (make-bytevector 4096)))
               0 0 #f #t #f))

    ;; A binary port that goes through one of the runtime's.
    (define (wrapping port close!)
      (%custom-port port #f
                    (and (input-port? port) (lambda (bytes at count) (%read-some! port bytes at count)))
                    (and (output-port? port)
                         (lambda (bytes at count) (write-bytevector bytes port at (+ at count)) count))
                    (and (%can-position? port #f) (lambda () (%port-position port)))
                    (and (%can-position? port #t) (lambda (place) (%set-port-position! port place)))
                    close! port))

    ;; A textual port that takes the place of a binary one.
    (define (with-transcoder binary new)
      (let ((port (if (custom-port? binary) binary (wrapping binary (lambda () (close-port binary))))))
        (set-open! port #f)
        (port-of (id port) #t (reader port) (writer port) (teller port) (seeker port) (closer port) (base port) new
                 (buffer port) (start port) (end port) (ended? port) #t #f)))

    (define (expect-open who port text? input?)
      (unless (and (open? port) (eq? text? (textual? port)) (if input? (reader port) (writer port)))
        (%expected who
                   (string-append "an open " (if text? "textual" "binary") (if input? " input" " output") " port")
                   port)))

    (define (unread port) (- (end port) (start port)))

    (define (skip! port count) (set-start! port (+ (start port) count)))

    ;; Whether so many bytes or characters, which are few, are in the buffer or can be brought there.
    (define (has? port count)
      (or (<= count (unread port)) (fill! port count)))

    (define (fill! port count)
      (and (not (ended? port))
           (let* ((all (buffer port)) (kept (unread port))
                  (room (- (if (string? all) (string-length all) (bytevector-length all)) kept)))
             ((if (string? all) string-copy! bytevector-copy!) all 0 all (start port) (end port))
             (set-start! port 0)
             (set-end! port kept)
             (let ((more (counted 'read! ((reader port) all kept room) 0 room)))
               (set-end! port (+ kept more))
               (set-ended! port (zero? more))
               (has? port count)))))

    (define (counted who count least most)
      (if (and (%fixnum? count) (<= least count most))
          count
          (%fail who "a custom port's procedure returned the impossible count" count)))

    ;; Taking the end uses it up, since more input may follow it.
    (define (at-end port take?)
      (when take? (set-ended! port #f))
      (eof-object))

    ;; Writes a string or a bytevector that nothing else refers to.
    (define (put! port data)
      (when (and (positive? (unread port)) (teller port) (seeker port))
        (set-position! port (position port)))
      (let ((size (if (string? data) (string-length data) (bytevector-length data))))
        (let loop ((at 0))
          (when (< at size)
            (loop (+ at (counted 'write! ((writer port) data at (- size at)) 1 (- size at))))))))

    (define (flush! port)
      (when (and (open? port) (base port)) (flush-output-port (base port))))

    (define (buffer-mode-of port) (if (base port) (%buffer-mode (base port)) 'none))

    (define (close! port)
      (when (open? port)
        (set-open! port #f)
        (when (closer port) ((closer port)))))

    (define (can-position? port set?) (and (if set? (seeker port) (teller port)) #t))

    (define (position port)
      (unless (and (open? port) (teller port)) (%expected 'port-position "an open port that has a position" port))
      (let ((place ((teller port))))
        (if (exact-integer? place) (- place (unread port)) place)))

    (define (set-position! port place)
      (unless (and (open? port) (seeker port))
        (%expected 'set-port-position! "an open port whose position can be set" port))
      ((seeker port) place)
      (set-start! port (end port))
      (set-ended! port #f)
      (when (eq? place 0) (set-order! port #f)))))
