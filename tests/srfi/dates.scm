(import (scheme base) (srfi 19) (only (srfi 170) set-environment-variable!) (srfi 64) (support))
(define day (make-date 120000000 5 4 15 29 2 2024 -12600))
(define (iso date) (date->string date "~4"))
(define (utc seconds) (make-time time-utc 0 seconds))

(test-begin "dates")
(set-environment-variable! "TZ" "EST5EDT,M3.2.0,M11.1.0")
(examples
 (date->string day) => "Thu Feb 29 15:04:05-0330 2024"
 (date->string day "~A ~e ~B ~y|~r|~f|~j ~U ~V ~W|~s~~") => "Thursday 29 February 24|03:04:05 PM|5.12|060 08 09 09|1709231645~"
 (date->string (make-date 0 0 0 0 1 1 2021 0) "~V ~U ~I~p") => "53 00 12AM"
 (iso (time-utc->date (date->time-utc day) 0)) => "2024-02-29T18:34:05Z"
 (iso (time-utc->date (utc -1) 3600)) => "1970-01-01T00:59:59+0100"
 (map (lambda (seconds) (iso (time-utc->date (utc seconds)))) '(1704067200 1719792000))
 => ("2023-12-31T19:00:00-0500" "2024-06-30T20:00:00-0400")
 (iso (string->date "4 jul 2024, 9:30 pm" "~d ~b ~Y, ~I:~M ~p")) => "2024-07-04T21:30:00-0400"
 (iso (string->date "20240229T010203+05:30" "~Y~m~dT~H~M~S~z")) => "2024-02-29T01:02:03+0530"
 (list (date->julian-day (make-date 0 0 0 12 1 1 2000 0)) (iso (modified-julian-day->date 1/2 0))) => (2451545 "1858-11-17T12:00:00Z")
 (time-second (time-utc->time-tai (utc 1483228800))) => 1483228837
 (iso (time-tai->date (make-time time-tai 0 1483228836) 0)) => "2016-12-31T23:59:60Z"
 (time-second (date->time-tai (make-date 0 60 59 23 31 12 2016 0))) => 1483228836
 (let ((gap (time-difference (utc 1) (make-time time-utc 500000000 2))))
   (list (time-second gap) (time-nanosecond gap) (time-second (add-duration (utc 10) gap))))
 => (-1 -500000000 8)
 (time<=? (current-time time-monotonic) (current-time time-monotonic)) => #t
 (complaint (string->date "2023-02-29" "~1")) => ("string->date: there is no such year, month and day:" 2023 2 29)
 (complaint (string->date "2023/02/01" "~1")) => ("string->date: expected \"-\" at index 4 of" "2023/02/01"))
(blames (make-date 0 0 0 24 1 1 2000 0) (time<? (utc 0) (make-time time-tai 0 0)) (date->string day "~q")
        (time-utc->date (utc (expt 10 15)) 0))
(test-end)
