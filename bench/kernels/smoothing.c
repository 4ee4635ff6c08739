#include "twin.h"

int main(void) {
  long n = read_size(10000);
  double *data = calloc(n, 8), *smooth = calloc(n, 8), total = 0;
  for (long i = 0; i < n; i++) data[i] = i * i % 97 / 9.;
  for (long turn = 0; turn < 1500; turn++) {
    long width = turn % 8;
    for (long i = 0; i < n; i++) {
      long from = i - width > 0 ? i - width : 0, to = i + width + 1 < n ? i + width + 1 : n;
      double sum = 0;
      for (long j = from; j < to; j++) sum += data[j];
      smooth[i] = sum / (to - from);
    }
    double sum = 0, squares = 0;
    for (long i = 0; i < n; i++) sum += smooth[i], squares += smooth[i] * smooth[i];
    total += squares / n - (sum / n) * (sum / n);
  }
  printf("%ld\n", lround(100 * total));
}
