import json, sys

records = json.load(sys.stdin)
print(len(records), sum(record["id"] for record in records))
