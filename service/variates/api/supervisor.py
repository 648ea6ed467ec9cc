"""uvicorn's parent of several workers, made to close the port and to report a failed start."""

import sys

from uvicorn.config import STARTUP_FAILURE, Config
from uvicorn.supervisors.multiprocess import Multiprocess


class Supervisor(Multiprocess):
    def __init__(self, config: Config) -> None:
        super().__init__(config, [config.bind_socket()])
        self._started = self._failed = False

    def keep_subprocess_alive(self) -> None:
        """Replace workers that die, but only once all have started, or it could go on for ever."""
        if self.should_exit.is_set():
            return
        if self._started:
            super().keep_subprocess_alive()
        elif any(worker.exitcode is not None for worker in self.processes):
            self.should_exit.set()
        else:
            patience = self.config.timeout_worker_healthcheck
            self._started = all(worker.is_ready(patience) for worker in self.processes)
        self._failed = self.should_exit.is_set()

    def init_processes(self) -> None:
        super().init_processes()
        for worker in self.processes:
            worker.child_conn.close()  # or asking one that has just died would wait out the timeout

    def terminate_all(self) -> None:
        for listener in self.sockets:
            listener.close()  # while this copy is open, the kernel accepts what nobody will answer
        super().terminate_all()

    def run(self) -> None:
        super().run()
        if self._failed:
            print("variates: a worker failed to start", file=sys.stderr)
            sys.exit(STARTUP_FAILURE)
