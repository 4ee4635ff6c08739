#include "twin.h"

static long n;
static double entry(long i, long j) { return 1. / ((i + j) * (i + j + 1) / 2 + i + 1); }
static double *times(int turn, double *u) {
  double *v = malloc(8 * n);
  for (long i = 0; i < n; i++) {
    double s = 0;
    for (long j = 0; j < n; j++) s += (turn ? entry(j, i) : entry(i, j)) * u[j];
    v[i] = s;
  }
  return v;
}
static double dot(double *u, double *v) {
  double s = 0;
  for (long i = 0; i < n; i++) s += u[i] * v[i];
  return s;
}
int main(void) {
  n = read_size(1800);
  double *u = malloc(8 * n), *v = 0;
  for (long i = 0; i < n; i++) u[i] = 1;
  for (int r = 0; r < 10; r++) v = times(1, times(0, u)), u = times(1, times(0, v));
  printf("%.0f\n", 1e8 * sqrt(dot(u, v) / dot(v, v)));
}
