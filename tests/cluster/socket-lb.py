"""Balances one Service at the socket, as Cilium and Calico can: a BPF program rewrites connect() before any packet exists.

usage: socket-lb.py CGROUP SERVICE_ADDRESS BACKEND_ADDRESS BACKEND_PORT
It lasts as long as this process, and applies to the processes in that cgroup alone.
"""
import ctypes
import os
import platform
import signal
import socket
import struct
import sys

BPF_SYSCALL = {"x86_64": 321, "aarch64": 280}[platform.machine()]
PROG_LOAD, LINK_CREATE = 5, 28
CGROUP_SOCK_ADDR, INET4_CONNECT = 18, 10
ADDRESS_FIELD, PORT_FIELD = 4, 24  # of struct bpf_sock_addr
LOAD, STORE, MOVE, JUMP_UNLESS_EQUAL, EXIT = 0x61, 0x63, 0xB4, 0x56, 0x95


def instruction(operation, target=0, source=0, offset=0, value=0):
    return struct.pack("<BBhI", operation, source << 4 | target, offset, value)


def word(data):
    return int.from_bytes(data, "little")


def bpf(command, attributes):
    libc = ctypes.CDLL(None, use_errno=True)
    result = libc.syscall(BPF_SYSCALL, command, attributes, len(attributes))
    if result < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return result


def main(cgroup, service, backend, port):
    steps = [
        instruction(LOAD, target=2, source=1, offset=ADDRESS_FIELD),
        instruction(JUMP_UNLESS_EQUAL, target=2, offset=4, value=word(socket.inet_aton(service))),
        instruction(MOVE, target=2, value=word(socket.inet_aton(backend))),
        instruction(STORE, target=1, source=2, offset=ADDRESS_FIELD),
        instruction(MOVE, target=2, value=socket.htons(int(port))),
        instruction(STORE, target=1, source=2, offset=PORT_FIELD),
        instruction(MOVE, target=0, value=1),
        instruction(EXIT),
    ]
    code = ctypes.create_string_buffer(b"".join(steps))
    licence = ctypes.create_string_buffer(b"Apache-2.0")
    load = struct.pack("<IIQQ44xI", CGROUP_SOCK_ADDR, len(steps), ctypes.addressof(code), ctypes.addressof(licence), INET4_CONNECT)
    bpf(LINK_CREATE, struct.pack("<IIII", bpf(PROG_LOAD, load), os.open(cgroup, os.O_RDONLY), INET4_CONNECT, 0))
    print("attached", flush=True)
    signal.pause()


main(*sys.argv[1:])
