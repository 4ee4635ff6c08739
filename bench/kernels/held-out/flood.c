#include "../twin.h"

static long n, tail, *queue, *steps;
static uint8_t *walls;
static void visit(long place, long far) {
  if (!walls[place] && steps[place] < 0) steps[place] = far, queue[tail++] = place;
}
int main(void) {
  n = read_size(400);
  long sum = 0;
  walls = malloc(n * n), queue = calloc(n * n, 8), steps = calloc(n * n, 8);
  for (long k = 0; k < n * n; k++) walls[k] = 1;
  for (long y = 1; y < n - 1; y++)
    for (long x = 1; x < n - 1; x++) walls[y * n + x] = (x * x + y * 7) % 23 < 4;
  for (long turn = 0; turn < 150; turn++) {
    for (long k = 0; k < n * n; k++) steps[k] = -1;
    queue[0] = n + 1 + turn % 8, steps[queue[0]] = 0, tail = 1;
    for (long head = 0; head < tail; head++) {
      long place = queue[head], far = steps[place] + 1;
      visit(place - 1, far), visit(place + 1, far), visit(place - n, far), visit(place + n, far);
    }
    sum += tail + steps[queue[tail - 1]];
  }
  printf("%ld\n", sum);
}
