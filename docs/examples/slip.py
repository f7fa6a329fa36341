"""An adapter for Equation (4), with a slip: it forgets the time."""

import json
import sys

for line in sys.stdin:
    request = json.loads(line)
    x = request["input"]
    if request["op"] == "hello":
        output: dict[str, object] = {"protocol": 1, "operations": ["feedback"]}
    else:
        output = {"feedback": x["reward"] - x["rho"] + x["discount"] * x["next_value"] - x["value"]}
    print(json.dumps({"id": request["id"], "output": output}), flush=True)
