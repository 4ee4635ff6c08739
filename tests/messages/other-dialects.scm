#lang racket
(import (rnrs base) (srfi 48))
