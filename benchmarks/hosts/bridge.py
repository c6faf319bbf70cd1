"""An Ethernet bridge that can lose, delay and cut off. It runs in user space, since not every kernel has netem.

Each line of standard input is a JSON order, and is answered with an empty line. The bridge ends with its input.
"""

import fcntl
import json
import os
import random
import select
import socket
import struct
import subprocess
import sys
import time
from collections import deque
from contextlib import suppress

TUNSETIFF, TAP_WITHOUT_HEADER = 0x400454CA, 0x1002
IPV4 = b"\x08\x00"
LONGEST_FRAME = 65_536


class Bridge:
    def __init__(self) -> None:
        self._ports: set[int] = set()
        self._port_of: dict[bytes, int] = {}  # by hardware address
        self._delayed: deque[tuple[float, int, bytes]] = deque()
        self._random = random.Random(1)
        self._cuts: set[bytes] = set()  # a source's address and a destination's
        self._loss = self._delay = 0.0

    def plug(self, pid: int) -> None:
        """Give this process's network an eth0."""
        port = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
        fcntl.ioctl(port, TUNSETIFF, struct.pack("16sH22x", b"eth0", TAP_WITHOUT_HEADER))
        subprocess.run(["ip", "link", "set", "eth0", "netns", str(pid)], check=True)
        self._ports.add(port)

    def disturb(self, cuts: list[list[str]], loss: float, delay: float) -> None:
        """Only IP suffers, so that a host which is cut off seems silent and not absent."""
        self._cuts = {b"".join(map(socket.inet_aton, pair[::way])) for pair in cuts for way in (1, -1)}
        self._loss, self._delay = loss, delay

    def serve(self) -> None:
        while True:
            wait = max(0.0, self._delayed[0][0] - time.monotonic()) if self._delayed else None
            for port in select.select([0, *self._ports], [], [], wait)[0]:
                if port:
                    self._receive(port)
                elif line := sys.stdin.readline():
                    order = json.loads(line)
                    getattr(self, order.pop("do"))(**order)
                    print(flush=True)
                else:
                    return
            while self._delayed and self._delayed[0][0] <= time.monotonic():
                self._send(*self._delayed.popleft()[1:])

    def _receive(self, port: int) -> None:
        try:
            frame = os.read(port, LONGEST_FRAME)
        except BlockingIOError:
            return
        except OSError:  # its host is gone
            self._ports.remove(port)
            return
        self._port_of[frame[6:12]] = port
        if frame[12:14] != IPV4:
            self._send(port, frame)
        elif frame[26:34] not in self._cuts and self._random.random() >= self._loss:
            self._delayed.append((time.monotonic() + self._delay, port, frame))

    def _send(self, origin: int, frame: bytes) -> None:
        known = self._port_of.get(frame[:6])
        for port in [known] if known else self._ports - {origin}:
            with suppress(OSError):
                os.write(port, frame)


if __name__ == "__main__":
    Bridge().serve()
