#include "twin.h"

int main(void) {
  long n = read_size(600), *lengths = malloc(8 * n * n), total = 0;
  for (long i = 0; i < n; i++)
    for (long j = 0; j < n; j++) lengths[i * n + j] = 1 + (i * 7919 + j * j * 31) % 1000;
  for (long k = 0; k < n; k++)
    for (long i = 0; i < n; i++)
      for (long j = 0; j < n; j++) {
        long through = lengths[i * n + k] + lengths[k * n + j];
        if (through < lengths[i * n + j]) lengths[i * n + j] = through;
      }
  for (long i = 0; i < n * n; i++) total += lengths[i];
  printf("%ld\n", total);
}
