# SPDX-License-Identifier: GPL-3.0-or-later
"""A Dask scheduler, or a worker if given a scheduler's address, confined to loopback.

It prints its address when it is ready. A worker then prints a line as it starts each task.
"""

import asyncio
import sys

HOST = "127.0.0.1"


def confine(event, args):
    """Left to itself, Dask aims a socket at a public address to learn its own."""
    if event in ("socket.bind", "socket.connect", "socket.sendto"):
        address = args[1]
        if isinstance(address, tuple) and address[0] not in (HOST, "::1"):
            raise RuntimeError(f"{event} to {address} would leave loopback")


async def serve(scheduler=None):
    import distributed

    class Announce(distributed.WorkerPlugin):
        def transition(self, key, start, finish, **details):
            if finish == "executing":
                print(key, flush=True)

    ports = {"host": HOST, "port": 0, "dashboard": False, "dashboard_address": f"{HOST}:0"}
    if scheduler:
        node = distributed.Worker(scheduler, nthreads=1, plugins=(Announce(),), **ports)
    else:
        node = distributed.Scheduler(**ports)
    async with node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    sys.addaudithook(confine)
    asyncio.run(serve(*sys.argv[1:]))
