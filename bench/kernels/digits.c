#include "twin.h"

int main(void) {
  long n = read_size(5000000), sum = 0;
  for (long i = 1; i <= n; i++) {
    for (long x = i * i; x; x /= 10) sum += x % 10;
    long a = i, b = 5040;
    while (b) {
      long r = a % b;
      a = b, b = r;
    }
    sum += a;
    for (long x = i; x; x &= x - 1) sum++;
  }
  printf("%ld\n", sum);
}
