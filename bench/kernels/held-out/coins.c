#include "../twin.h"

int main(void) {
  long n = read_size(100000), total = 0;
  for (long turn = 1; turn <= 200; turn++) {
    long *table = calloc(n + 1, 8), coins[] = {turn, 7, 11, 25, 50, 100};
    table[0] = 1;
    for (long k = 0; k < 6; k++)
      for (long sum = coins[k]; sum <= n; sum++) table[sum] = (table[sum] + table[sum - coins[k]]) % 1000000007;
    total += table[n];
    free(table);
  }
  printf("%ld\n", total);
}
