#include "../twin.h"

static long euclid(long a, long b) { return b ? euclid(b, a % b) : a; }
int main(void) {
  long n = read_size(3500), sum = 0;
  for (long k = 1; k <= n; k++)
    for (long i = 1; i <= k; i++) sum += euclid(k, i) == 1;
  printf("%ld\n", sum);
}
