#include "twin.h"

int main(void) {
  long n = read_size(800);
  double **m = malloc(n * sizeof(double *)), sum = 0;
  for (long i = 0; i < n; i++) {
    m[i] = malloc(n * sizeof(double));
    for (long j = 0; j < n; j++) m[i][j] = i == j ? n : 1. / (1 + i + j);
  }
  for (long k = 0; k < n; k++)
    for (long i = k + 1; i < n; i++) {
      double factor = m[i][k] / m[k][k];
      for (long j = k; j < n; j++) m[i][j] -= factor * m[k][j];
    }
  for (long i = 0; i < n; i++) sum += m[i][i];
  printf("%.0f\n", 1e6 * sum);
}
