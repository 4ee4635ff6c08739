#include "twin.h"

static uint64_t fnv(uint8_t *s, long length, uint64_t hash) {
  for (long i = 0; i < length; i++) hash = (hash ^ s[i]) * 1099511628211;
  return hash;
}
int main(void) {
  long n = read_size(100000);
  uint8_t *text = malloc(1000);
  for (long i = 0; i < 1000; i++) text[i] = 97 + i * i % 26;
  uint64_t hash = n;
  for (long round = 0; round < n; round++) hash = fnv(text, 1000, hash);
  printf("%lu\n", hash);
}
