#include "../twin.h"

int main(void) {
  long n = read_size(50000), sum = 0;
  uint8_t *bytes = malloc(n);
  for (long i = 0; i < n; i++) bytes[i] = i * 131;
  for (long turn = 0; turn < 1000; turn++) {
    long a = turn, b = 0;
    for (long i = 0; i < n; i++) a = (a + bytes[i]) % 65521, b = (a + b) % 65521;
    sum += b * 65536 + a;
  }
  printf("%ld\n", sum);
}
