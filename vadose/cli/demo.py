"""`vadose demo`."""

from pathlib import Path
from typing import Annotated

import typer

from vadose.cli.options import say


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="A new folder.")] = Path("vadose-demo"),
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="The dashboard's port.")] = None,
    build_only: Annotated[
        bool, typer.Option("--build-only", help="Build the site, but do not run it.")
    ] = False,
) -> None:
    """Build an example site and run it on simulated instruments."""
    from vadose.demo.instruments import live_bus
    from vadose.demo.sdi12 import BusServer
    from vadose.demo.site import build_demo, point_at_bus

    say(f"Building an example site in {folder}, with two years of simulated readings...")
    ground = build_demo(folder)
    if build_only:
        return
    from vadose.daemon.service import serve

    with BusServer(live_bus(ground)) as bus:
        point_at_bus(folder, bus.url)
        serve(folder, port, lambda url: say(f"Open {url} in a browser. Ctrl-C stops the demo."))


def register(app: typer.Typer) -> None:
    app.command()(demo)
