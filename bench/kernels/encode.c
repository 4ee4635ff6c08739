#include "twin.h"

int main(void) {
  const char *digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  long n = read_size(999999), length = 4 * (n / 3), sum = 0;
  uint8_t *input = malloc(n), *output = calloc(length, 1);
  for (long i = 0; i < n; i++) input[i] = i * 73;
  for (long turn = 0; turn < 60; turn++) {
    input[0] = turn;
    for (long i = 0, o = 0; i + 3 <= n; i += 3, o += 4) {
      long word = input[i] << 16 | input[i + 1] << 8 | input[i + 2];
      output[o] = digits[word >> 18 & 63], output[o + 1] = digits[word >> 12 & 63];
      output[o + 2] = digits[word >> 6 & 63], output[o + 3] = digits[word & 63];
    }
    long a = 1, b = 0;
    for (long i = 0; i < length; i++) a = (a + output[i]) % 65521, b = (b + a) % 65521;
    sum += b * 65536 + a;
  }
  printf("%ld\n", sum);
}
