#include "twin.h"

static long n;
static double *grid(void) {
  double *v = calloc(n * n, 8);
  for (long j = 0; j < n; j++) v[j] = 100;
  return v;
}
static void relax(double *from, double *to) {
  for (long i = 1; i < n - 1; i++)
    for (long j = 1; j < n - 1; j++) {
      long k = i * n + j;
      to[k] = .25 * (from[k - n] + from[k + n] + from[k - 1] + from[k + 1]);
    }
}
int main(void) {
  n = read_size(200);
  double *a = grid(), *b = grid();
  for (long turn = 0; turn < 2000; turn++) relax(a, b), relax(b, a);
  printf("%ld\n", (long)floor(1e6 * a[3 * n + 3]));
}
