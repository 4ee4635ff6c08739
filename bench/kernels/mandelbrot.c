#include "twin.h"

int main(void) {
  long n = read_size(1000), sum = 0;
  for (long y = 0; y < n; y++)
    for (long x = 0; x < n; x++) {
      double cr = 3. * x / n - 2, ci = 2. * y / n - 1, zr = 0, zi = 0;
      for (long k = 0; k != 200 && !(zr * zr + zi * zi > 4); k++, sum++) {
        double next = zr * zr - zi * zi + cr;
        zi = 2 * zr * zi + ci, zr = next;
      }
    }
  printf("%ld\n", sum);
}
