#include "twin.h"

int main(void) {
  long n = read_size(700);
  double **a = malloc(n * 8), **b = malloc(n * 8), **c = malloc(n * 8);
  for (long i = 0; i < n; i++) {
    a[i] = malloc(n * 8), b[i] = malloc(n * 8), c[i] = calloc(n, 8);
    for (long j = 0; j < n; j++) a[i][j] = (i + j) % 7, b[i][j] = i * j % 5;
  }
  for (long i = 0; i < n; i++)
    for (long k = 0; k < n; k++) {
      double x = a[i][k], *from = b[k], *to = c[i];
      for (long j = 0; j < n; j++) to[j] += x * from[j];
    }
  printf("%.0f\n", c[17][23]);
}
