#include "twin.h"

int main(void) {
  long n = read_size(400);
  double *signal = malloc(n * n * 8), *result = calloc(n * n, 8), taps[32], total = 0;
  for (long i = 0; i < n * n; i++) signal[i] = i * 7 % 13;
  for (long i = 0; i < 32; i++) taps[i] = 1. / (i + 1);
  for (long turn = 0; turn < 30; turn++) {
    signal[0] = turn;
    for (long i = 0; i + 32 <= n * n; i++) {
      double sum = 0;
      for (long k = 0; k < 32; k++) sum += taps[k] * signal[i + k];
      result[i] = sum;
    }
  }
  for (long i = 0; i < n; i++)
    for (long j = 0; j < n; j++)
      for (long k = 0; k < n; k++) total += signal[i * n + k] * result[k * n + j];
  printf("%.0f\n", total);
}
