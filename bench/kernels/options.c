#include "twin.h"

int main(void) {
  long n = read_size(1000);
  double sum = 0, *worth = calloc(n + 1, 8);
  for (long turn = 0; turn < 500; turn++) {
    double up = exp(.2 * sqrt(1. / n)), p = (1 - 1 / up) / (up - 1 / up), stock = 100 * exp(-n * log(up));
    for (long i = 0; i <= n; i++, stock = stock * up * up) worth[i] = fmax(1, stock - (80 + .1 * turn));
    for (long width = n; width > 0; width--)
      for (long i = 0; i < width; i++) worth[i] = p * worth[i + 1] + (1 - p) * worth[i];
    sum += worth[0];
  }
  printf("%ld\n", lround(sum * 100));
}
