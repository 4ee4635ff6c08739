#include "twin.h"

typedef struct { double x, y, vx, vy; } Particle;
int main(void) {
  long n = read_size(1000);
  Particle **all = calloc(n, 8);
  for (long i = 0; i < n; i++) *(all[i] = malloc(sizeof(Particle))) = (Particle){i / 1. / n, .5, 0, 0};
  for (long turn = 0; turn < 50000; turn++)
    for (long i = 0; i < n; i++) {
      Particle *p = all[i];
      p->vy -= 9.8 * .001, p->vx += .001 * (.5 - p->x), p->x += .001 * p->vx, p->y += .001 * p->vy;
      if (p->y < 0) p->y = fabs(p->y), p->vy *= -.9;
    }
  printf("%ld\n", lround(1e6 * (all[1]->x + all[1]->y)));
}
