#include "twin.h"

static struct body { double x, y, vx, vy, mass; } *bodies[16];
static void advance(double dt) {
  for (long i = 0; i < 16; i++)
    for (long j = i + 1; j < 16; j++) {
      struct body *a = bodies[i], *b = bodies[j];
      double dx = a->x - b->x, dy = a->y - b->y, square = dx * dx + dy * dy + .5, pull = dt / (square * sqrt(square));
      a->vx -= dx * b->mass * pull, a->vy -= dy * b->mass * pull;
      b->vx += dx * a->mass * pull, b->vy += dy * a->mass * pull;
    }
  for (long i = 0; i < 16; i++) bodies[i]->x += dt * bodies[i]->vx, bodies[i]->y += dt * bodies[i]->vy;
}
int main(void) {
  for (long i = 0; i < 16; i++)
    *(bodies[i] = malloc(sizeof(struct body))) = (struct body){1.5 * i, .25 * (i * i % 11), 0, .125 * i, 1 + .5 * i};
  for (long step = 0, n = read_size(150000); step < n; step++) advance(.0001);
  printf("%.0f\n", 1e9 * bodies[0]->x);
}
