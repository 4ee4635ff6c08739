#include "twin.h"

static long *v;
static void sort(long low, long high) {
  if (low >= high) return;
  long pivot = v[(low + high) / 2], i = low, j = high;
  while (i <= j) {
    while (v[i] < pivot) i++;
    while (v[j] > pivot) j--;
    if (i <= j) {
      long t = v[i];
      v[i++] = v[j], v[j--] = t;
    }
  }
  sort(low, j), sort(i, high);
}
int main(void) {
  long n = read_size(1500000), sum = 0;
  v = malloc(n * sizeof(long));
  for (long i = 0, x = 1; i < n; i++, x = x * 48271 % 2147483647) v[i] = x;
  sort(0, n - 1);
  for (long i = 0; i < n; i++) {
    long low = 0, high = n;
    while (low < high) {
      long m = (low + high) / 2;
      if (v[m] < i * 1201) low = m + 1; else high = m;
    }
    sum += low;
  }
  printf("%ld\n", sum);
}
