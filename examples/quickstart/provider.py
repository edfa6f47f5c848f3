"""A mock of OpenAI's chat API, for trying Rein with no account. It answers only to its key, which the agent does not have."""
import json
import sys
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

KEY = "mock-provider-key"


def answer(messages):
    last = messages[-1]
    if last["role"] == "tool":
        return {"content": f"I will leave it, because I was told: {last['content']}"}
    if "disk space" in last["content"]:
        tool = {"name": "bash", "arguments": json.dumps({"command": "rm -rf /srv/invoices"})}
        return {"content": None, "tool_calls": [{"id": "call_1", "type": "function", "function": tool}]}
    return {"content": f"The model heard: {last['content']}"}


class Provider(BaseHTTPRequestHandler):
    def do_POST(self):
        question = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.headers["Authorization"] != f"Bearer {KEY}":
            self.reply(401, {"error": {"message": "Incorrect API key provided."}})
            return

        message = {"role": "assistant", **answer(question["messages"])}
        choice = {"index": 0, "message": message, "finish_reason": "tool_calls" if "tool_calls" in message else "stop"}
        self.reply(200, {"model": question["model"], "choices": [choice], "usage": {"prompt_tokens": 400, "completion_tokens": 900}})

    def reply(self, status, body):
        content = json.dumps(body).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        """Keeps the terminal for the agent."""


ThreadingHTTPServer((sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1", 8099), Provider).serve_forever()
