#include "../twin.h"

static long n;
static long around(char *s, long left, long right) {
  long count = 0;
  while (left >= 0 && right < n && s[left] == s[right]) left--, right++, count++;
  return count;
}
int main(void) {
  n = read_size(20000);
  char *s = malloc(n);
  long sum = 0;
  for (long turn = 1; turn <= 20; turn++) {
    for (long i = 0; i < n; i++) s[i] = i * (i + turn) % 37 ? 'a' : 'b';
    for (long i = 0; i < n; i++) sum += around(s, i, i) + around(s, i, i + 1);
  }
  printf("%ld\n", sum);
}
