"""Have a warm worker run a task, and wait for it. scirs.study.running.calls has the other end.

It loads no package, so that it starts in a hundredth of a second. Even `socket` would double that.
"""

import _socket
import os
import sys

try:
    workflow = _socket.socket(_socket.AF_UNIX)
    workflow.connect(os.environ["SCIRS_SOCKET"])
    workflow.sendall(os.fsencode("\0".join([*sys.argv[1:], "end"])))
    workflow.shutdown(_socket.SHUT_WR)
    sys.exit(workflow.recv(4) != b"done")
except KeyboardInterrupt:  # Ctrl-C needs no traceback
    sys.exit(130)
