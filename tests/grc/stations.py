# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the example ip_link between two network namespaces, and uses the link.

Usage: stations.py FLOWGRAPH.py, inside new network, mount and process namespaces, so that
nothing reaches the machine's own network or outlives the test.
"""

import os
import socket
import subprocess
import sys

from packets import payloads
from support import wait_until

ADDRESSES = "192.0.2.1", "192.0.2.2"
PATIENCE = 100  # seconds, for a machine that simulates the air slowly

SERVER = f"""
import socket, sys
with socket.create_server(("{ADDRESSES[1]}", 5000)) as server:
    print(flush=True)
    sys.stdout.buffer.write(server.accept()[0].makefile("rb").read())
"""
CLIENT = f"""
import socket, sys
with socket.create_connection(("{ADDRESSES[1]}", 5000)) as connection:
    connection.sendall(sys.stdin.buffer.read())
    connection.shutdown(socket.SHUT_WR)
    connection.recv(1)
"""


def run(line):
    subprocess.run(line.split(), check=True)


def interfaces():
    return {name for _, name in socket.if_nameindex()}


def python_at(station, program):
    return ["ip", "netns", "exec", station, sys.executable, "-c", program]


def set_up():
    wait_until(lambda: interfaces() >= {"dcma0", "dcma1"})
    run("mount -t tmpfs none /run")
    for station, device, address in zip("ab", ("dcma0", "dcma1"), ADDRESSES, strict=True):
        run(f"ip netns add {station}")
        run(f"ip link set {device} netns {station}")
        run(f"ip -n {station} address add {address}/24 dev {device}")
        run(f"ip -n {station} ntable change name arp_cache dev {device} retrans {PATIENCE}000")
        run(f"ip -n {station} link set {device} up")


def check_ping():
    for size in 56, 56, 1472, 1472:
        run(f"ip netns exec a ping -n -M do -c 1 -W {PATIENCE} -s {size} {ADDRESSES[1]}")


def check_tcp():
    (data,) = payloads(10_000)
    with subprocess.Popen(python_at("b", SERVER), stdout=subprocess.PIPE) as server:
        server.stdout.readline()
        with subprocess.Popen(python_at("a", CLIENT), stdin=subprocess.PIPE) as client:
            client.stdin.write(data)
            client.stdin.close()
            assert server.stdout.read() == data


if __name__ == "__main__":
    assert os.getpid() == 1, "run it in namespaces of its own"
    flowgraph = subprocess.Popen([sys.executable, sys.argv[1]])
    set_up()
    check_ping()
    check_tcp()
    flowgraph.terminate()
    assert flowgraph.wait() == 0
    print("checked")
