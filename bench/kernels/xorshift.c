#include "twin.h"

int main(void) {
  uint64_t x = 12345;
  for (long i = 0, n = read_size(80000000); i < n; i++) x ^= x << 13, x ^= x >> 7, x ^= x << 17;
  printf("%lu\n", x);
}
