# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Builds and runs the tests of a configured build folder.

# run_suite [MESON-TEST-ARGUMENT...]
run_suite() {
    local status=0
    need_packages ffmpeg hacktv python3-imageio python3-yaml qemu-utils \
        tshark fdisk u-boot-tools python3-pil gdb-multiarch
    step "Building the tests" ninja -C "$STB_BUILD"
    say "Running the tests"
    meson test -C "$STB_BUILD" --no-rebuild --print-errorlogs "$@" || status=$?
    python3 "$STB_ROOT/scripts/lib/count_tests.py" \
        "$STB_BUILD/meson-logs/testlog.json"
    return "$status"
}
