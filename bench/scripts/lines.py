import re, sys

address = re.compile(r"[a-z]+@[a-z]+\.(?:org|net)")
print(sum(len(address.findall(line)) for line in sys.stdin))
