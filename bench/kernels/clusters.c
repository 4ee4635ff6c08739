#include "twin.h"

static long dimensions = 8;
static double **points(long count, long seed) {
  double **all = calloc(count, 8);
  for (long i = 0; i < count; i++) {
    all[i] = calloc(8, 8);
    for (long d = 0; d < 8; d++) all[i][d] = (i + seed) * (d + 3) * 37 % 101;
  }
  return all;
}
static long nearest(double *p, double **centres) {
  long best = 0;
  double least = 1e30;
  for (long c = 0; c < 16; c++) {
    double sum = 0;
    for (long d = 0; d < dimensions; d++) sum += (p[d] - centres[c][d]) * (p[d] - centres[c][d]);
    if (sum < least) best = c, least = sum;
  }
  return best;
}
int main(void) {
  long n = read_size(4000), total = 0;
  double **data = points(n, 0);
  for (long turn = 0; turn < 200; turn++) {
    double **centres = points(16, turn);
    for (long i = 0; i < n; i++) total += nearest(data[i], centres);
  }
  printf("%ld\n", total);
}
