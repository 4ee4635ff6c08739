import collections, csv, sys

def main():
    totals = collections.defaultdict(int)
    for _, _, key, _, amount in csv.reader(sys.stdin):
        totals[key] += int(amount)
    print(len(totals), max(totals.values()))

main()
