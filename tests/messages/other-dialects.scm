#lang racket
(import (misc base) (srfi 48))
