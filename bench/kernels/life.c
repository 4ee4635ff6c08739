#include "twin.h"

static long n;
static void step(uint8_t *from, uint8_t *to) {
#define AT(dx, dy) from[(y + dy) * n + x + dx]
  for (long y = 1; y != n - 1; y++)
    for (long x = 1; x != n - 1; x++) {
      long around = AT(-1, -1) + AT(0, -1) + AT(1, -1) + AT(-1, 0) + AT(1, 0) + AT(-1, 1) + AT(0, 1) + AT(1, 1);
      to[y * n + x] = around == 3 || (around == 2 && AT(0, 0) == 1);
    }
}
int main(void) {
  n = read_size(300);
  uint8_t *a = calloc(n * n, 1), *b = calloc(n * n, 1);
  long sum = 0;
  for (long i = 0; i < n * n; i++) a[i] = i * i % 11 < 4;
  for (long turn = 0; turn < 300; turn++) step(a, b), step(b, a);
  for (long i = 0; i < n * n; i++) sum += a[i];
  printf("%ld\n", sum);
}
