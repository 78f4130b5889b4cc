"""The dashboard alone, without the rest of the service."""

import threading
from contextlib import contextmanager

from waitress import create_server

from vadose.dashboards.app import create_app


@contextmanager
def serving(get_site):
    """The address of a real server on a free loopback port."""
    server = create_server(create_app(get_site), host="127.0.0.1", port=0, asyncore_loop_timeout=0.1)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    try:
        yield f"http://127.0.0.1:{server.effective_port}/"
    finally:
        server.task_dispatcher.shutdown()
        server.trigger.pull_trigger(lambda: server.asyncore.close_all(server._map))
        thread.join(10)
