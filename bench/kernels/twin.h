/* What the C twins share. Each does the work of the Scheme program of its name, and prints the same. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static long read_size(long otherwise) {
  long size;
  return scanf("%ld", &size) == 1 ? size : otherwise;
}
