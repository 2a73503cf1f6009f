# SPDX-License-Identifier: GPL-2.0-or-later
"""Our driver on boards that state the MAX9526's clock."""

import subprocess
from pathlib import Path

import pytest

BOARDS = Path(__file__).parents[3] / "boards"


@pytest.mark.parametrize("name, hz", [("xtal", 27000000), ("osc", 54000000)])
def test_the_driver_sets_the_mode_of_its_clock(stb, tmp_path, name, hz):
    source = f"""/dts-v1/; /include/ "stb.dtsi"
        / {{ tick: tick {{ compatible = "fixed-clock"; #clock-cells = <0>;
                           clock-frequency = <{hz}>; }}; }};
        &max9526 {{ clocks = <&tick>; clock-names = "{name}"; }};"""
    board = tmp_path / "clocked.dtb"
    subprocess.run(["dtc", "-q", "-i", BOARDS, "-o", board], input=source,
                   text=True, check=True)
    box = stb.boot(board=str(board))
    box.source("cvbs1", pattern="bars75")
    box.sleep(0.2)
    detected = box.run("capture-setup && "
                       "v4l2-ctl -d /dev/decoder --get-detected-standard")
    assert "PAL" in detected.text
