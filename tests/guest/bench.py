# SPDX-License-Identifier: GPL-2.0-or-later
"""What tests drive: a guest that they share, with its cables, and the demo."""

import contextlib
import os
import subprocess

from tap import fixture
from qemu_stb.frames import frame_size
from guest import BUILD, PATIENCE, ROOT, Guest

DEMO = ROOT / "scripts/demo"


class Bench(Guest):
    cables = 0

    @contextlib.contextmanager
    def cable(self, bus="cvbs1", **properties):
        """Yields the id of a source, which the decoder has locked to."""
        self.cables += 1
        name = f"cable{self.cables}"
        self.qmp("device_add", driver="av-source", id=name, bus=bus,
                 **{key: str(value) for key, value in properties.items()})
        self.run("sleep 0.3")
        yield name
        self.qmp("device_del", id=name)

    def capture(self, height, count=1):
        self.run(f"capture {count} | spool")
        return self.spooled(frame_size(height))

    @contextlib.contextmanager
    def streaming(self, consumer):
        """Captures without end into a shell command, from the first frame."""
        self.run(f"rm -f /tmp/capture.log; capture | {consumer} &")
        self.run("until grep -sq dqbuf /tmp/capture.log; do sleep 0.2; done")
        yield
        self.run("killall -q v4l2-ctl; wait")

    def log(self):
        return self.run("cat /tmp/capture.log")

    @contextlib.contextmanager
    def source_change(self):
        """The body must make the decoder's driver send that event."""
        self.run("v4l2-ctl -d /dev/decoder --wait-for-event=source_change "
                 ">/tmp/event & waiter=$!; sleep 0.2")
        assert not self.run("cat /tmp/event"), "the event came too early"
        yield
        self.run("sleep 0.4; grep source_change /tmp/event && wait $waiter")

    def detected(self):
        return self.run("v4l2-ctl -d /dev/decoder --get-detected-standard")


@fixture
def shared_box():
    with Bench(append="quiet") as guest:
        guest.wait_for_job()
        yield guest


def demo_environment():
    """No window, and no rebuilding under the other tests' feet."""
    return {**os.environ, "STB_BUILD": str(BUILD), "STB_NO_SETUP": "1",
            "DISPLAY": "", "WAYLAND_DISPLAY": ""}


def run_demo(*args, check=True, **options):
    return subprocess.run([DEMO, *map(str, args)], env=demo_environment(),
                          stdout=subprocess.PIPE, text=True, check=check,
                          timeout=PATIENCE, **options)
