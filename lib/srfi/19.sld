;;; Times and dates. Every conversion goes by way of an instant: nanoseconds since 1970 began, in UTC.
(define-library (srfi 19)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core times)
          (only (thence core dates) date-at instant-of))
  (reexport (except (thence core dates) date-at instant-of))
  (export time-duration time-monotonic time-process time-tai time-thread time-utc current-date
          current-julian-day current-modified-julian-day current-time time-resolution make-time time? time-type
          time-nanosecond time-second set-time-type! set-time-nanosecond! set-time-second! copy-time time<=?
          time<? time=? time>=? time>? time-difference time-difference! add-duration add-duration!
          subtract-duration subtract-duration! date->julian-day date->modified-julian-day julian-day->date
          modified-julian-day->date time-utc->time-tai time-utc->time-tai! time-utc->time-monotonic
          time-utc->time-monotonic! time-tai->time-utc time-tai->time-utc! time-tai->time-monotonic
          time-tai->time-monotonic! time-monotonic->time-utc time-monotonic->time-utc! time-monotonic->time-tai
          time-monotonic->time-tai! time-utc->date time-tai->date time-monotonic->date date->time-utc
          date->time-tai date->time-monotonic time-utc->julian-day time-tai->julian-day
          time-monotonic->julian-day julian-day->time-utc julian-day->time-tai julian-day->time-monotonic
          time-utc->modified-julian-day time-tai->modified-julian-day time-monotonic->modified-julian-day
          modified-julian-day->time-utc modified-julian-day->time-tai modified-julian-day->time-monotonic)
  (begin
    (define time-duration 'time-duration)
    (define time-monotonic 'time-monotonic)
    (define time-process 'time-process)
    (define time-tai 'time-tai)
    (define time-thread 'time-thread)
    (define time-utc 'time-utc)

    (define (type? value)
      (case value ((time-duration time-monotonic time-process time-tai time-thread time-utc) #t) (else #f)))

    (define (a-type who value) (expect who type? "a type of time" value) value)
    (define (a-time who value) (expect who time? "a time" value) value)
    (define (an-integer who value) (expect who exact-integer? "an exact integer" value) value)

    (define current-time
      (optional current-time () ((type time-utc))
        (time-from type
                   (case type
                     ((time-utc) (utc-now))
                     ((time-tai) (utc->tai (utc-now)))
                     ((time-monotonic) (monotonic-now))
                     ((time-process time-thread) (%processor-time (eq? type time-thread)))
                     (else (%expected 'current-time "the type of a clock" type))))))

    (define time-resolution (optional time-resolution () ((type time-utc)) (a-type 'time-resolution type) 1000))

    (define current-date (optional current-date () ((offset #f)) (date-at 'current-date (utc-now) offset #f)))
    (define (current-julian-day) (days-at (utc-now) julian-zero))
    (define (current-modified-julian-day) (days-at (utc-now) modified-zero))

    (define (make-time type nanoseconds seconds)
      (let ((time (time-of (a-type 'make-time type) (an-integer 'make-time nanoseconds) (an-integer 'make-time seconds))))
        (if (< (abs nanoseconds) billion) time (time-from type (total time)))))

    (define (time-type time) (type-of (a-time 'time-type time)))
    (define (time-nanosecond time) (nanoseconds-of (a-time 'time-nanosecond time)))
    (define (time-second time) (seconds-of (a-time 'time-second time)))
    (define (set-time-type! time type) (set-type! (a-time 'set-time-type! time) (a-type 'set-time-type! type)))
    (define (set-time-second! time n) (set-seconds! (a-time 'set-time-second! time) (an-integer 'set-time-second! n)))

    (define (set-time-nanosecond! time n)
      (set-nanoseconds! (a-time 'set-time-nanosecond! time) (an-integer 'set-time-nanosecond! n)))

    (define (copy-time time) (time-of (type-of (a-time 'copy-time time)) (nanoseconds-of time) (seconds-of time)))

    (define (become! time new)
      (set-type! time (type-of new))
      (set-seconds! time (seconds-of new))
      (set-nanoseconds! time (nanoseconds-of new))
      time)

    (define (gap who a b)
      (expect-time who (type-of (a-time who a)) b)
      (- (total a) (total b)))

    (define (time<=? a b) (<= (gap 'time<=? a b) 0))
    (define (time<? a b) (< (gap 'time<? a b) 0))
    (define (time=? a b) (= (gap 'time=? a b) 0))
    (define (time>=? a b) (>= (gap 'time>=? a b) 0))
    (define (time>? a b) (> (gap 'time>? a b) 0))

    (define (moved who time sign duration)
      (expect-time who time-duration duration)
      (time-from (type-of (a-time who time)) (+ (total time) (* sign (total duration)))))

    (define (time-difference a b) (time-from time-duration (gap 'time-difference a b)))
    (define (add-duration time duration) (moved 'add-duration time 1 duration))
    (define (subtract-duration time duration) (moved 'subtract-duration time -1 duration))
    (define (time-difference! a b) (become! a (time-difference a b)))
    (define (add-duration! time duration) (become! time (add-duration time duration)))
    (define (subtract-duration! time duration) (become! time (subtract-duration time duration)))

    (define (instant who type time)
      (expect-time who type time)
      (if (eq? type time-utc) (total time) (tai->utc (total time))))

    (define (time-at type instant) (time-from type (if (eq? type time-utc) instant (utc->tai instant))))

    ;; The day number of the start of 1970, on each of the two counts.
    (define julian-zero 4881175/2)
    (define modified-zero 40587)

    (define (days-at instant zero) (+ zero (/ instant (* 86400 billion))))

    (define (instant-on who days zero)
      (expect who rational? "a number of days" days)
      (round (* (- (exact days) zero) 86400 billion)))

    (define (date->julian-day date) (days-at (instant-of 'date->julian-day date) julian-zero))
    (define (date->modified-julian-day date) (days-at (instant-of 'date->modified-julian-day date) modified-zero))

    (define-syntax days-to-date
      (syntax-rules ()
        ((_ name zero) (optional name (days) ((offset #f)) (date-at 'name (instant-on 'name days zero) offset #f)))))

    (define julian-day->date (days-to-date julian-day->date julian-zero))
    (define modified-julian-day->date (days-to-date modified-julian-day->date modified-zero))

    ;; Between TAI and monotonic time nothing changes but the type, even in a leap second.
    (define (converted who from to time)
      (let ((instant (instant who from time)))
        (if (or (eq? from time-utc) (eq? to time-utc)) (time-at to instant) (time-from to (total time)))))

    ;; UTC has no number for a leap second, which so does not come back from it.
    (define (time->date who type time offset)
      (let* ((instant (instant who type time)) (leap? (not (= (total (time-at type instant)) (total time)))))
        (date-at who (if leap? (- instant billion) instant) offset leap?)))

    (define (date->time who type date)
      (let ((instant (instant-of who date)) (leap (if (= (date-second date) 60) billion 0)))
        (time-from type (+ (total (time-at type (- instant leap))) leap))))

    (define-syntax conversion (syntax-rules () ((_ name from to) (lambda (time) (converted 'name from to time)))))
    (define-syntax in-place (syntax-rules () ((_ convert) (lambda (time) (become! time (convert time))))))
    (define-syntax from-date (syntax-rules () ((_ name type) (lambda (date) (date->time 'name type date)))))

    (define-syntax to-date
      (syntax-rules () ((_ name type) (optional name (time) ((offset #f)) (time->date 'name type time offset)))))

    (define-syntax to-days
      (syntax-rules () ((_ name type zero) (lambda (time) (days-at (instant 'name type time) zero)))))

    (define-syntax from-days
      (syntax-rules () ((_ name type zero) (lambda (days) (time-at type (instant-on 'name days zero))))))

    (define time-utc->time-tai (conversion time-utc->time-tai time-utc time-tai))
    (define time-utc->time-tai! (in-place time-utc->time-tai))
    (define time-utc->time-monotonic (conversion time-utc->time-monotonic time-utc time-monotonic))
    (define time-utc->time-monotonic! (in-place time-utc->time-monotonic))
    (define time-tai->time-utc (conversion time-tai->time-utc time-tai time-utc))
    (define time-tai->time-utc! (in-place time-tai->time-utc))
    (define time-tai->time-monotonic (conversion time-tai->time-monotonic time-tai time-monotonic))
    (define time-tai->time-monotonic! (in-place time-tai->time-monotonic))
    (define time-monotonic->time-utc (conversion time-monotonic->time-utc time-monotonic time-utc))
    (define time-monotonic->time-utc! (in-place time-monotonic->time-utc))
    (define time-monotonic->time-tai (conversion time-monotonic->time-tai time-monotonic time-tai))
    (define time-monotonic->time-tai! (in-place time-monotonic->time-tai))

    (define time-utc->date (to-date time-utc->date time-utc))
    (define time-tai->date (to-date time-tai->date time-tai))
    (define time-monotonic->date (to-date time-monotonic->date time-monotonic))
    (define date->time-utc (from-date date->time-utc time-utc))
    (define date->time-tai (from-date date->time-tai time-tai))
    (define date->time-monotonic (from-date date->time-monotonic time-monotonic))

    (define time-utc->julian-day (to-days time-utc->julian-day time-utc julian-zero))
    (define time-tai->julian-day (to-days time-tai->julian-day time-tai julian-zero))
    (define time-monotonic->julian-day (to-days time-monotonic->julian-day time-monotonic julian-zero))
    (define julian-day->time-utc (from-days julian-day->time-utc time-utc julian-zero))
    (define julian-day->time-tai (from-days julian-day->time-tai time-tai julian-zero))
    (define julian-day->time-monotonic (from-days julian-day->time-monotonic time-monotonic julian-zero))

    (define time-utc->modified-julian-day (to-days time-utc->modified-julian-day time-utc modified-zero))
    (define time-tai->modified-julian-day (to-days time-tai->modified-julian-day time-tai modified-zero))
    (define time-monotonic->modified-julian-day
      (to-days time-monotonic->modified-julian-day time-monotonic modified-zero))
    (define modified-julian-day->time-utc (from-days modified-julian-day->time-utc time-utc modified-zero))
    (define modified-julian-day->time-tai (from-days modified-julian-day->time-tai time-tai modified-zero))
    (define modified-julian-day->time-monotonic
      (from-days modified-julian-day->time-monotonic time-monotonic modified-zero))))
