#include "twin.h"

int main(void) {
  long capacity = read_size(100000), *table = calloc(capacity + 1, sizeof(long));
  for (long item = 1; item <= 1500; item++) {
    long weight = 1 + item * 37 % 211, worth = item * 91 % 997;
    for (long c = capacity; c >= weight; c--) {
      long with = worth + table[c - weight];
      table[c] = table[c] > with ? table[c] : with;
    }
  }
  printf("%ld\n", table[capacity]);
}
