;;; SRFI 19's dates, and their text. The runtime has the calendar and the local zone.
(define-library (thence core dates)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core lists) (thence core times))
  (export make-date date? date-nanosecond date-second date-minute date-hour date-day date-month date-year
          date-zone-offset date-year-day date-week-day date-week-number date->string string->date
          date-at instant-of)
  (begin
    (define-record-type date (date-of nanosecond second minute hour day month year zone-offset) date?
      (year date-year)
      (month date-month)
      (day date-day)
      (hour date-hour)
      (minute date-minute)
      (second date-second)
      (nanosecond date-nanosecond)
      (zone-offset date-zone-offset))

    (define day-seconds 86400)

    (define (expect-within who noun least most value)
      (unless (and (exact-integer? value) (<= least value most))
        (%expected who (string-append noun " from " (number->string least) " to " (number->string most)) value)))

    (define (expect-offset who offset) (expect-within who "a zone's offset in seconds" -86400 86400 offset))

    (define (checked-date who nanosecond second minute hour day month year offset)
      (expect-within who "nanoseconds" 0 (- billion 1) nanosecond)
      (expect-within who "a second" 0 60 second)
      (expect-within who "a minute" 0 59 minute)
      (expect-within who "an hour" 0 23 hour)
      (expect-within who "a year" -9999 9999 year)
      (unless (%day-number year month day) (%fail who "there is no such year, month and day:" year month day))
      (expect-offset who offset)
      (date-of nanosecond second minute hour day month year offset))

    (define (make-date nanosecond second minute hour day month year offset)
      (checked-date 'make-date nanosecond second minute hour day month year offset))

    (define (day-number who date)
      (expect who date? "a date" date)
      (%day-number (date-year date) (date-month date) (date-day date)))

    ;; Nanoseconds since 1970 began, in UTC.
    (define (instant-of who date)
      (let* ((days (day-number who date))
             (minutes (+ (* 60 (+ (* 24 days) (date-hour date))) (date-minute date))))
        (+ (* billion (- (+ (* 60 minutes) (date-second date)) (date-zone-offset date))) (date-nanosecond date))))

    ;; An offset of #f is the local zone's at that instant. A leap second follows the instant's own.
    (define (date-at who instant offset leap?)
      (when offset (expect-offset who offset))
      (let* ((seconds (floor-quotient instant billion))
             (offset (or offset (%local-offset who seconds #f)))
             (clock (modulo (+ seconds offset) day-seconds))
             (civil (%civil-day who (floor-quotient (+ seconds offset) day-seconds))))
        (date-of (modulo instant billion) (+ (modulo clock 60) (if leap? 1 0)) (modulo (quotient clock 60) 60)
                 (quotient clock 3600) (vector-ref civil 2) (vector-ref civil 1) (vector-ref civil 0) offset)))

    (define (civil who date index) (vector-ref (%civil-day who (day-number who date)) index))

    (define (date-year-day date) (civil 'date-year-day date 3))
    (define (date-week-day date) (civil 'date-week-day date 4))

    ;; How many weeks have begun in the date's year, up to the date.
    (define (weeks-begun who date first-day)
      (quotient (+ (civil who date 3) 6 (- (modulo (- (civil who date 4) first-day) 7))) 7))

    ;; The first whole week is number 0, and so are the days before it.
    (define (date-week-number date first-day)
      (expect-within 'date-week-number "a day of the week" 0 6 first-day)
      (max 0 (- (weeks-begun 'date-week-number date first-day) 1)))

    (define weekdays '#("Sunday" "Monday" "Tuesday" "Wednesday" "Thursday" "Friday" "Saturday"))

    (define months
      '#("January" "February" "March" "April" "May" "June" "July" "August" "September" "October" "November"
         "December"))

    ;; The template that a directive is short for, or #f.
    (define (expansion letter)
      (case letter
        ((#\c) "~a ~b ~d ~H:~M:~S~z ~Y")
        ((#\D #\x) "~m/~d/~y")
        ((#\h) "~b")
        ((#\r) "~I:~M:~S ~p")
        ((#\T #\X #\3) "~H:~M:~S")
        ((#\1) "~Y-~m-~d")
        ((#\2) "~3~z")
        ((#\4) "~1T~2")
        ((#\5) "~1T~3")
        (else #f)))

    ;; Calls `plain` on each character of a template, and `directive` on each letter that follows a tilde.
    (define (follow who template plain directive)
      (let loop ((index 0))
        (when (< index (string-length template))
          (cond ((not (eqv? (string-ref template index) #\~)) (plain (string-ref template index)) (loop (+ index 1)))
                ((= (+ index 1) (string-length template)) (%fail who "a directive is cut short in" template))
                (else
                 (let ((letter (string-ref template (+ index 1))))
                   (cond ((expansion letter) => (lambda (longer) (follow who longer plain directive)))
                         ((assv letter '((#\~ . #\~) (#\n . #\newline) (#\t . #\tab))) => (lambda (it) (plain (cdr it))))
                         ((not (directive letter))
                          (%fail who (string-append "unknown directive ~" (string letter) " in") template)))
                   (loop (+ index 2))))))))

    (define date->string
      (optional date->string (date) ((template "~c"))
        (expect 'date->string date? "a date" date)
        (expect-string 'date->string template)
        (let ((port (open-output-string)))
          (follow 'date->string template
                  (lambda (char) (write-char char port))
                  (lambda (letter) (let ((text (spelling date letter))) (and text (write-string text port)))))
          (get-output-string port))))

    (define (spelling date letter)
      (define (filled template . items) (%format 'date->string template items))
      (define (two n) (filled "~2,'0d" n))
      (define hour-of-12 (+ 1 (modulo (- (date-hour date) 1) 12)))
      (case letter
        ((#\a #\b) (substring (spelling date (char-upcase letter)) 0 3))
        ((#\A) (vector-ref weekdays (date-week-day date)))
        ((#\B) (vector-ref months (- (date-month date) 1)))
        ((#\d) (two (date-day date)))
        ((#\e) (filled "~2d" (date-day date)))
        ((#\f)
         (let ((digits (spelling date #\N)))
           (do ((end 9 (- end 1)))
               ((or (= end 1) (not (eqv? (string-ref digits (- end 1)) #\0)))
                (filled "~d.~a" (date-second date) (substring digits 0 end))))))
        ((#\H) (two (date-hour date)))
        ((#\I) (two hour-of-12))
        ((#\j) (filled "~3,'0d" (date-year-day date)))
        ((#\k) (filled "~2d" (date-hour date)))
        ((#\l) (filled "~2d" hour-of-12))
        ((#\m) (two (date-month date)))
        ((#\M) (two (date-minute date)))
        ((#\N) (filled "~9,'0d" (date-nanosecond date)))
        ((#\p) (if (< (date-hour date) 12) "AM" "PM"))
        ((#\s) (number->string (floor-quotient (instant-of 'date->string date) billion)))
        ((#\S) (two (date-second date)))
        ((#\U) (two (weeks-begun 'date->string date 0)))
        ((#\V) (two (civil 'date->string date 5)))
        ((#\w) (number->string (date-week-day date)))
        ((#\W) (two (weeks-begun 'date->string date 1)))
        ((#\y) (two (modulo (date-year date) 100)))
        ((#\Y) (filled "~4,'0d" (date-year date)))
        ((#\z)
         (let ((offset (date-zone-offset date)))
           (if (zero? offset)
               "Z"
               (filled "~a~2,'0d~2,'0d" (if (< offset 0) "-" "+") (quotient (abs offset) 3600)
                       (modulo (quotient (abs offset) 60) 60)))))
        ((#\Z) "")
        (else #f)))

    (define (string->date text template)
      (expect-string 'string->date text template)
      (let ((at 0) (nanosecond 0) (second 0) (minute 0) (hour 0) (day #f) (month #f) (year #f) (offset #f) (noon #f))
        (define (next) (and (< at (string-length text)) (string-ref text at)))
        (define (next-digit) (and (next) (digit-value (next))))
        (define (take? char) (and (eqv? (next) char) (begin (set! at (+ at 1)) #t)))
        (define (mismatch wanted)
          (%fail 'string->date (%format 'string->date "expected ~a at index ~d of" (list wanted at)) text))
        (define (skip-to wanted?) (do () ((or (not (next)) (wanted? (next)))) (set! at (+ at 1))))
        (define (digits most)
          (unless (next-digit) (mismatch "a digit"))
          (do ((count 0 (+ count 1)) (n 0 (let ((digit (next-digit))) (set! at (+ at 1)) (+ (* n 10) digit))))
              ((or (= count most) (not (next-digit))) n)))
        (define (number most) (skip-to char-numeric?) (digits most))
        (define (padded) (if (take? #\space) (digits 1) (digits 2)))
        (define (fraction)
          (let* ((start at) (n (digits 9)) (size (- at start)))
            (skip-to (lambda (char) (not (char-numeric? char))))
            (* n (expt 10 (- 9 size)))))
        ;; The index of a name, which may be whole or cut to three letters.
        (define (one-of names wanted)
          (skip-to char-alphabetic?)
          (let ((start at))
            (skip-to (lambda (char) (not (char-alphabetic? char))))
            (let loop ((index 0) (word (substring text start at)))
              (if (= index (vector-length names))
                  (begin (set! at start) (mismatch wanted))
                  (let ((name (vector-ref names index)))
                    (if (or (string-ci=? word name) (string-ci=? word (substring name 0 (min 3 (string-length name)))))
                        index
                        (loop (+ index 1) word)))))))
        (define (zone)
          (if (or (take? #\Z) (take? #\z))
              0
              (let* ((sign (cond ((take? #\+) 1) ((take? #\-) -1) (else (mismatch "Z, + or -"))))
                     (hours (digits 2)))
                (* sign 60 (+ (* 60 hours) (if (or (take? #\:) (next-digit)) (digits 2) 0))))))
        (define (nearest-year last-two)
          (let ((now (date-year (date-at 'string->date (utc-now) 0 #f))))
            (+ now -49 (modulo (- last-two (- now 49)) 100))))
        (follow 'string->date template
                (lambda (char) (unless (take? char) (mismatch (%format 'string->date "~s" (list (string char))))))
                (lambda (letter)
                  (case letter
                    ((#\a #\A) (one-of weekdays "a day of the week"))
                    ((#\b #\B) (set! month (+ 1 (one-of months "a month"))))
                    ((#\d) (set! day (number 2)))
                    ((#\e) (set! day (padded)))
                    ((#\f) (set! second (number 2)) (when (take? #\.) (set! nanosecond (fraction))))
                    ((#\H #\I) (set! hour (number 2)))
                    ((#\k #\l) (set! hour (padded)))
                    ((#\m) (set! month (number 2)))
                    ((#\M) (set! minute (number 2)))
                    ((#\N) (skip-to char-numeric?) (set! nanosecond (fraction)))
                    ((#\p) (set! noon (one-of '#("AM" "PM") "AM or PM")))
                    ((#\S) (set! second (number 2)))
                    ((#\y) (set! year (nearest-year (digits 2))))
                    ((#\Y) (set! year (number 4)))
                    ((#\z) (set! offset (zone)))
                    (else #f))))
        (when (next-digit) (mismatch "no more digits"))
        (unless (and day month year) (%fail 'string->date "the template must give a day, a month and a year:" template))
        (let* ((hour (if noon (+ (modulo hour 12) (* 12 noon)) hour))
               (date (checked-date 'string->date nanosecond second minute hour day month year (or offset 0))))
          (if offset
              date
              (date-of nanosecond second minute hour day month year
                       (%local-offset 'string->date (floor-quotient (instant-of 'string->date date) billion) #t))))))))
