#include "twin.h"

static uint64_t stir(uint64_t z, int by, uint64_t factor) { return (z ^ z >> by) * factor; }
int main(void) {
  long n = read_size(100000000), counts[256] = {0}, sum = 0;
  uint64_t state = n;
  for (long i = 0; i < n; i++) {
    uint64_t z = stir(stir(state += 0x9e3779b97f4a7c15, 30, 0xbf58476d1ce4e5b9), 27, 0x94d049bb133111eb);
    counts[(z ^ z >> 31) >> 56]++;
  }
  for (long i = 0; i < 256; i++) sum += i * counts[i];
  printf("%ld\n", sum);
}
