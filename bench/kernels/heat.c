#include "twin.h"

static long n;
static double *rod(void) {
  double *v = malloc(8 * n);
  for (long i = 0; i < n; i++) v[i] = i ? 1 : 100;
  return v;
}
int main(void) {
  n = read_size(8000);
  double *now = rod(), *next = rod(), *old;
  for (long time = 0; time < 4 * n; time++, old = now, now = next, next = old)
    for (long i = 1; i < n - 1; i++) next[i] = .5 * now[i] + .25 * (now[i - 1] + now[i + 1]);
  printf("%.0f\n", 1e9 * now[10]);
}
