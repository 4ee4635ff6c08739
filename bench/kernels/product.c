#include "twin.h"

static long n;
static long *matrix(long seed) {
  long *m = calloc(n * n, 8);
  for (long k = 0; k < n * n; k++) m[k] = (k + seed) * 31 % 17;
  return m;
}
int main(void) {
  n = read_size(200);
  long total = 0, *c = calloc(n * n, 8);
  for (long turn = 0; turn < 20; turn++) {
    long *a = matrix(1), *b = matrix(turn);
    for (long i = 0; i < n; i++)
      for (long j = 0; j < n; j++) {
        long sum = 0;
        for (long k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
        c[i * n + j] = sum;
      }
    total += c[turn];
  }
  printf("%ld\n", total);
}
