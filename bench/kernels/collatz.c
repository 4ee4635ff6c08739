#include "twin.h"

int main(void) {
  long n = read_size(700000), longest = 0;
  for (long i = 1; i < n; i++) {
    long count = 0;
    for (long x = i; x != 1; count++) x = x % 2 == 0 ? x / 2 : 3 * x + 1;
    if (count > longest) longest = count;
  }
  printf("%ld\n", longest);
}
