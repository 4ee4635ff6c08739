#include "twin.h"

int main(void) {
  long n = read_size(15000);
  uint32_t table[256], c;
  uint8_t *data = malloc(4096);
  for (long i = 0; i < 256; table[i++] = c) {
    c = i;
    for (int bit = 0; bit < 8; bit++) c = c >> 1 ^ (c & 1 ? 0xedb88320 : 0);
  }
  for (long i = 0; i < 4096; i++) data[i] = i * n % 251;
  c = 0xffffffff;
  for (long round = 0; round < n; round++)
    for (long i = 0; i < 4096; i++) c = table[(c ^ data[i]) & 255] ^ c >> 8;
  printf("%u\n", c);
}
