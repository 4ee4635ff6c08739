#include "twin.h"

static long advance(char *pattern, long *table, long k, char c) {
  while (k >= 0 && pattern[k] != c) k = table[k];
  return k + 1;
}
int main(void) {
  long n = read_size(1000000), sum = 0, counts[256] = {0}, table[7];
  char *text = malloc(n);
  for (long i = 0; i < n; i++) text[i] = 97 + i * i / 7 % 3;
  for (long turn = 0; turn < 100; turn++) {
    char *pattern = text + turn % 50;
    for (long i = 0; i < n; i++) counts[(int)text[i]]++;
    table[0] = -1;
    for (long i = 0, k = -1; i < 6; i++) table[i + 1] = k = advance(pattern, table, k, pattern[i]);
    for (long i = 0, k = 0;;)
      if (k == 6) k = table[k], sum++;
      else if (i == n) break;
      else k = advance(pattern, table, k, text[i++]);
  }
  printf("%ld\n", sum + counts[98]);
}
