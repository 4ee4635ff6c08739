#include "twin.h"

static uint64_t state;
static double random_real(void) {
  state = state * 6364136223846793005 + 1442695040888963407;
  return state / 2048 / 9007199254740992.;
}
int main(void) {
  long n = read_size(40000000), hits = 0;
  state = n;
  for (long left = n; left; left--) {
    double x = random_real(), y = random_real();
    hits += (long)floor(x * x + y * y);
  }
  printf("%ld\n", hits);
}
