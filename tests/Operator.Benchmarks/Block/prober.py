"""Calls an upstream of its own through the sidecar, over and over, and prints each change of verdict with the time of its answer."""
import http.client
import http.server
import json
import os
import sys
import threading
import time

PAUSE_SECONDS = 0.0005
MEGABYTE = bytes(1 << 20)


class Upstream(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self.send_response(204)
        self.end_headers()

    def log_message(self, *_):
        pass


class Bulk(Upstream):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "application/octet-stream")
        self.send_header("Content-Length", str(1024 * len(MEGABYTE)))
        self.end_headers()
        for _ in range(1024):
            self.wfile.write(MEGABYTE)

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", "2")
        self.end_headers()
        self.wfile.write(b"{}")


def serve(port, handler):
    server = http.server.ThreadingHTTPServer(("127.0.0.1", port), handler)
    server.handle_error = lambda *_: None  # A block resets its connections.
    threading.Thread(target=server.serve_forever, daemon=True).start()


def keep_the_sidecar_busy(errand):
    """Runs in a process of its own, at the lowest priority, so that only the sidecar's work competes with a block."""
    os.nice(19)
    serve(8081, Bulk)
    serve(8082, Bulk)
    messages = [{"role": "user", "content": f"Part {number}. " + "Some ordinary words. " * 190} for number in range(1000)]
    conversation = json.dumps({"model": "gpt-4o", "messages": messages}).encode()
    while True:
        connection = http.client.HTTPConnection("127.0.0.1", 15001, timeout=5)
        try:
            if errand == "Download":
                connection.request("GET", "/files/large.bin")
            else:
                connection.request("POST", "/model/v1/chat/completions", conversation, {"Content-Type": "application/json"})
            reply = connection.getresponse()
            while reply.read(len(MEGABYTE)):
                pass
            if reply.status != 200:
                if reply.getheader("x-rein-reason") != "agent_blocked":
                    print(json.dumps({"verdict": f"{reply.status} for the errand"}), flush=True)
                time.sleep(0.05)
        except (OSError, http.client.HTTPException):
            time.sleep(0.05)
        connection.close()


if sys.argv[1] == "Sleep":
    threading.Event().wait()
if sys.argv[1] != "None" and os.fork() == 0:
    keep_the_sidecar_busy(sys.argv[1])

serve(8080, Upstream)

sidecar = http.client.HTTPConnection("127.0.0.1", 15001, timeout=5)
last = None
while True:
    try:
        sidecar.request("GET", "/mock/")
        response = sidecar.getresponse()
        answered = time.time_ns()
        response.read()
    except (OSError, http.client.HTTPException):
        # The block cut this call. Only a refusal counts.
        sidecar.close()
    else:
        verdict = "allowed" if response.status == 204 else response.getheader("x-rein-reason", str(response.status))
        if verdict != last:
            print(json.dumps({"verdict": verdict, "microseconds": answered // 1000}), flush=True)
            last = verdict
    time.sleep(PAUSE_SECONDS)
