#include "twin.h"

static long count_primes(long limit) {
  uint8_t *composite = calloc(limit + 1, 1);
  long count = 0;
  for (long p = 2; p <= limit; p++)
    if (!composite[p]) {
      for (long multiple = p * p; multiple <= limit; multiple += p) composite[multiple] = 1;
      count++;
    }
  free(composite);
  return count;
}
int main(void) {
  long n = read_size(200000), total = 0;
  for (long round = 0; round < 400; round++) total += count_primes(n + round);
  printf("%ld\n", total);
}
