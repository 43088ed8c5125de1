import json

SIZE = 25000

data = [
    {
        "id": i, "name": f"customer {i}", "score": i + 0.25, "active": i % 3 == 0,
        "tags": ["red", "green"], "place": {"x": i % 97, "y": None},
    }
    for i in range(SIZE)
]
total = 0
for _ in range(10):
    text = json.dumps(data, separators=(",", ":"))
    data = json.loads(text)
    total += len(text) + data[SIZE - 1]["id"]
print(total)
