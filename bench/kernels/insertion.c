#include "twin.h"

int main(void) {
  long n = read_size(40000), *v = malloc(8 * n), sum = 0;
  for (long i = 0, x = n; i < n; i++, x = (x * 1103515245 + 12345) % 2147483648) v[i] = x;
  for (long i = 1; i < n; i++) {
    long x = v[i], j = i;
    for (; j > 0 && v[j - 1] > x; j--) v[j] = v[j - 1];
    v[j] = x;
  }
  for (long i = 0; i < n; i++) sum += i * v[i];
  printf("%ld\n", sum);
}
