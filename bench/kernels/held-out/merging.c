#include "../twin.h"

static long least(long a, long b) { return a < b ? a : b; }
int main(void) {
  long n = read_size(50000), sum = 0, *a = calloc(n, 8), *b = calloc(n, 8);
  for (long turn = 1; turn <= 60; turn++) {
    long *from = a, *to = b, *other;
    for (long i = 0, x = turn; i < n; i++, x = x * 16807 % 2147483647) a[i] = x;
    for (long width = 1; width < n; width *= 2, other = from, from = to, to = other)
      for (long low = 0; low < n; low += 2 * width) {
        long middle = least(n, low + width), high = least(n, low + 2 * width);
        for (long i = low, j = middle, k = low; k < high; k++)
          to[k] = i < middle && (j == high || from[i] <= from[j]) ? from[i++] : from[j++];
      }
    sum += from[9];
  }
  printf("%ld\n", sum);
}
