#include "twin.h"

int main(void) {
  uint64_t state = 42;
  uint32_t all = 0;
  for (long i = read_size(100000000); i > 0; i--, state = state * 6364136223846793005u + 1442695040888963407u) {
    uint32_t x = (state >> 18 ^ state) >> 27, r = state >> 59;
    all ^= x >> r | x << (-r & 31);
  }
  printf("%u\n", all);
}
