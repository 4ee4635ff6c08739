#include "twin.h"

static long n, **table;
static long min(long a, long b) { return a < b ? a : b; }
static char *word(long step) {
  char *s = malloc(n);
  for (long i = 0; i < n; i++) s[i] = 97 + i * i / step % 7;
  return s;
}
static long distance(char *a, char *b) {
  for (long i = 0; i <= n; i++) table[i][0] = table[0][i] = i;
  for (long i = 1; i <= n; i++)
    for (long j = 1; j <= n; j++)
      table[i][j] = min(min(table[i - 1][j] + 1, table[i][j - 1] + 1), table[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
  return table[n][n];
}
int main(void) {
  n = read_size(600);
  table = malloc(8 * (n + 1));
  for (long i = 0; i <= n; i++) table[i] = calloc(n + 1, 8);
  long total = 0;
  for (long step = 1; step <= 300; step++) total += distance(word(step), word(3));
  printf("%ld\n", total);
}
