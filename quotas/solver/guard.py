"""A script that runs a solver for only as long as the process that wants its answer.

That process holds our standard input open. When it closes it, or dies in any way at all, we kill
the solver and empty the working folder. This needs nothing that only one operating system has.
"""

import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path


def main(command: list[str]) -> int:
    solver = subprocess.Popen(command, stdin=subprocess.DEVNULL)
    Path("pid").write_text(str(solver.pid))
    abandoned = threading.Event()

    def watch() -> None:
        os.read(0, 1)
        abandoned.set()
        solver.kill()

    threading.Thread(target=watch, daemon=True).start()
    status = solver.wait()
    if abandoned.is_set():
        shutil.rmtree(Path.cwd(), ignore_errors=True)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
