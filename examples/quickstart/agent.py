"""A tiny agent: it asks a model its arguments, and prints the answer. It knows nothing of Rein."""
import json
import os
import sys
import urllib.error
import urllib.request

question = {"model": "gpt-4o", "max_tokens": 1000, "messages": [{"role": "user", "content": " ".join(sys.argv[1:])}]}
request = urllib.request.Request(
    os.environ.get("PROVIDER_URL", "http://127.0.0.1:8099") + "/v1/chat/completions",
    data=json.dumps(question).encode(),
    headers={"Content-Type": "application/json", "Authorization": "Bearer i-have-no-key"},
)

try:
    with urllib.request.urlopen(request) as response:
        answer = json.load(response)["choices"][0]["message"]
except urllib.error.HTTPError as refusal:
    body = json.load(refusal)
    error = body if "message" in body else body["error"]
    print(f"HTTP {refusal.code}: {error['message']}")
except OSError as failure:
    sys.exit(f"The provider cannot be reached: {failure}")
else:
    for call in answer.get("tool_calls", []):
        print("Would run:", json.loads(call["function"]["arguments"])["command"])
    if answer.get("content"):
        print(answer["content"])
