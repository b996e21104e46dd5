"""What a service runs in, for tests and benchmarks: a small disk, a network that misbehaves, and nginx."""

import os
import socket
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

from tests.processes import Process, eventually, free_port


class SmallDisk:
    """A tmpfs of its own at `folder`. Mounting one needs Linux and root; otherwise this raises PermissionError."""

    def __init__(self, folder, megabytes):
        self.folder = Path(folder)
        self.folder.mkdir(exist_ok=True)
        command = ["mount", "-t", "tmpfs", "-o", f"size={megabytes}m,mode=700", "wearplan-test", self.folder]
        if subprocess.run(command, capture_output=True).returncode:
            raise PermissionError("a tmpfs cannot be mounted here")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        subprocess.run(["umount", "--lazy", self.folder], check=True)

    def fill(self):
        """As another program would, to the last byte."""
        assert os.path.ismount(self.folder)
        with suppress(OSError), (self.folder / "filler").open("ab", buffering=0) as filler:
            while True:
                filler.write(bytes(2**20))

    def free(self):
        (self.folder / "filler").unlink()


class Relay:
    """A loopback port that leads to the port `target`. Changing that moves only new connections, as DNS does."""

    def __init__(self, target, bytes_a_second=None):
        self.target, self._bytes_a_second = target, bytes_a_second
        self.cut_after = None
        """If set, an answer ends after so many bytes, as if the server had died."""
        self._listener = socket.socket()
        self._listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**16)
        self._listener.bind(("127.0.0.1", 0))
        self._listener.listen(128)
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._join, args=self._listener.accept()[:1], daemon=True).start()

    def _join(self, client):
        with suppress(OSError), client, socket.create_connection(("127.0.0.1", self.target)) as server:
            threading.Thread(target=self._copy, args=(client, server, None), daemon=True).start()
            self._copy(server, client, self.cut_after)

    def _copy(self, source, sink, left):
        with suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while left != 0 and (piece := source.recv(min(2**16, left or 2**16))):
                sink.sendall(piece)
                left = left and left - len(piece)
                time.sleep(len(piece) / self._bytes_a_second if self._bytes_a_second else 0)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_WR)


def certificate(folder, openssl):
    """A self-signed certificate for loopback, and its key."""
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -keyout key.pem -out cert.pem"
    names = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1"]
    subprocess.run([openssl, *request.split(), *names], cwd=folder, check=True, capture_output=True)
    return folder / "cert.pem", folder / "key.pem"


class Nginx(Process):
    """One process of nginx, with `locations` in a server on a free loopback port. `tls` is a certificate and a key."""

    def __init__(self, program, folder, locations, tls=None):
        folder.mkdir(exist_ok=True)
        self.port = free_port()
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.port}"
        listen = " ssl; ssl_certificate {}; ssl_certificate_key {}".format(*tls) if tls else ""
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        (folder / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {folder}/pid; error_log stderr; events {{}}\n"
            f"http {{ access_log off; {' '.join(f'{kind}_temp_path {folder}/{kind};' for kind in kinds)}\n"
            f"server {{ listen 127.0.0.1:{self.port}{listen};\n{locations}\n}} }}"
        )
        super().__init__([program, "-e", "stderr", "-p", folder, "-c", folder / "nginx.conf"], folder / "log")
        eventually(lambda: (folder / "pid").exists() or self.process.poll() is not None)
        assert self.process.poll() is None, self.output()
