;;; SRFI 19's times and clocks, which SRFI 170 shares. Monotonic time counts as TAI does, from the same start.
(define-library (thence core times)
  (import (thence syntax) (thence primitives) (thence core checks))
  (export time-of time? type-of seconds-of nanoseconds-of set-type! set-seconds! set-nanoseconds!
          billion total time-from expect-time utc-now monotonic-now utc->tai tai->utc)
  (begin
    (define-record-type time (time-of type nanosecond second) time?
      (type type-of set-type!)
      (second seconds-of set-seconds!)
      (nanosecond nanoseconds-of set-nanoseconds!))

    (define billion 1000000000)

    (define (total time) (+ (* (seconds-of time) billion) (nanoseconds-of time)))

    ;; A duration's two parts have its sign, and a moment's nanoseconds count forwards.
    (define (time-from type nanoseconds)
      (if (eq? type 'time-duration)
          (time-of type (remainder nanoseconds billion) (quotient nanoseconds billion))
          (time-of type (modulo nanoseconds billion) (floor-quotient nanoseconds billion))))

    (define (expect-time who type time)
      (unless (and (time? time) (eq? (type-of time) type))
        (%expected who (string-append "a time of type " (symbol->string type)) time)))

    (define (utc-now) (* 1000 (exact (round (* (current-second) 1e6)))))

    (define (elapsed) (* (current-jiffy) (quotient billion (jiffies-per-second))))

    (define monotonic-start (- (utc->tai (utc-now)) (elapsed)))

    (define (monotonic-now) (+ monotonic-start (elapsed)))

    ;; The seconds since 1970 at which TAI drew further ahead, latest first. From the last it was 10 ahead.
    (define (leaps)
      '(1483228800 1435708800 1341100800 1230768000 1136073600 915148800 867715200 820454400 773020800 741484800
        709948800 662688000 631152000 567993600 489024000 425865600 394329600 362793600 315532800 283996800
        252460800 220924800 189302400 157766400 126230400 94694400 78796800 63072000))

    ;; How far TAI is ahead of UTC, at some nanoseconds on either scale.
    (define (lead nanoseconds in-tai?)
      (let loop ((leaps (leaps)) (seconds (+ 9 (length (leaps)))))
        (cond ((null? leaps) 0)
              ((>= nanoseconds (* billion (+ (car leaps) (if in-tai? seconds 0)))) (* billion seconds))
              (else (loop (cdr leaps) (- seconds 1))))))

    (define (utc->tai nanoseconds) (+ nanoseconds (lead nanoseconds #f)))
    (define (tai->utc nanoseconds) (- nanoseconds (lead nanoseconds #t)))))
