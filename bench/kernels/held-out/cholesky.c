#include "../twin.h"

int main(void) {
  long n = read_size(300);
  double sum = 0, **rows = calloc(n, 8);
  for (long i = 0; i < n; i++) rows[i] = calloc(n, 8);
  for (long turn = 0; turn < 60; turn++) {
    for (long i = 0; i < n; i++)
      for (long j = 0; j < n; j++) rows[i][j] = i == j ? 9. + turn : 1. / (i + j);
    for (long i = 0; i < n; i++)
      for (long j = 0; j <= i; j++) {
        double *a = rows[i], *b = rows[j], x = a[j];
        for (long k = 0; k < j; k++) x -= a[k] * b[k];
        a[j] = i == j ? sqrt(fabs(x)) : x / b[j];
      }
    sum += rows[n - 1][n - 1];
  }
  printf("%ld\n", lround(sum * 1e4));
}
