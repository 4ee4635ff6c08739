#include "twin.h"

static long times(long a, long b, long m) { return (unsigned __int128)a * b % m; }
static long power(long base, long exponent, long m) {
  long result = 1;
  for (; exponent; exponent /= 2, base = times(base, base, m))
    if (exponent & 1) result = times(result, base, m);
  return result;
}
int main(void) {
  long n = read_size(300000), count = 0;
  for (long i = 0, m = 1000000000000001; i < n; i++, m += 2) count += power(2, m - 1, m) == 1;
  printf("%ld\n", count);
}
