#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""stb-qtest as a program: its reports, options and clean-up."""
import concurrent.futures
import os
import pathlib
import random
import shutil
import signal
import subprocess
import time
import xml.etree.ElementTree as ET

from harness import BUILD, RUNNER, ScriptCase, main

SOUND = "i2c 0x30 write nack\n"


def alive(pid):
    try:
        stat = pathlib.Path(f"/proc/{pid}/stat").read_text()
    except (FileNotFoundError, ProcessLookupError):
        return False
    return stat.rpartition(")")[2].split()[0] != "Z"


class Failures(ScriptCase):
    def test_every_expectation_can_fail(self):
        cases = [
            ("i2c 0x30 write", "ACK", "NACK"),
            ("i2c 0x20 write nack", "NACK", "ACK"),
            ("i2c 0x20 write 0x0a nack", "NACK", "ACK"),
            ("i2c 0x20 write 0x0a 0x12 write 0x0a read 0x02/0x1f",
             "0x02/0x1f", "0x12"),
            ("expect irq 58 high", "high", "low"),
            ("expect property tv mode off", "off", "4:3"),
            ("expect property tv lines < 625", "< 625", "625"),
            ("expect property tv lines 620 +- 4", "620 +- 4", "625"),
            ("expect property tv lines not 625", "not 625", "625"),
            ("expect audio tv left > -90", "> -90", "-150.000"),
            ("expect log contains x", "contains x", ""),
            ("expect error boom step 1ms", "boom", "no error"),
            ("expect picture tv at 1 2 252 255 255", "252 255 255 +- 2",
             "255 255 255"),
            ("expect picture tv size 720 480", "720 x 480", "720 x 576"),
        ]
        run = self.run_script(
            "source s cvbs1 pattern=white\nmonitor tv cvbs1\n" +
            "".join(f"test t\n{step}\n" for step, _, _ in cases) +
            "test the next one runs\n" + SOUND)
        self.assertEqual(run.status, 1)
        self.assertEqual(
            [(f["at"], f["step"], f["expected"], f["actual"])
             for f in run.failures],
            [(f"t.qtest:{4 + 2 * n}", *case) for n, case in enumerate(cases)])
        self.assertEqual(run.results[-1][0], "ok")

    def test_a_wrong_picture_is_saved(self):
        self.write("grey.pgm", b"P5 720 576 255\n" + b"\xf5" * 720 * 576)
        self.write("small.pgm", b"P5 1 1 255\n\0")
        run = self.run_script("""source s cvbs1 pattern=white
            monitor tv cvbs1
            for check in "hash 00000000" "psnr grey.pgm > 30" \\
                         "psnr small.pgm > 0" "at 720 0 red" "psnr no.png > 0"
            test t
                expect picture tv $check
            end""", "--out", "new/folder")
        # 20 log(255 / 10)
        self.assertEqual(run.failures[1]["actual"], "28.13")
        self.assertEqual(run.failures[2]["expected"], "1 x 1")
        self.assertIn("outside", run.failures[3]["message"])
        self.assertIn("'no.png'", run.failures[4]["message"])
        paths = {failure["picture"] for failure in run.failures}
        self.assertEqual(len(paths), 5)
        pixels = subprocess.check_output(
            ["ffmpeg", "-v", "error", "-i", paths.pop(), "-f", "rawvideo",
             "-pix_fmt", "rgb24", "-"])
        self.assertTrue(pixels == b"\xff" * 720 * 576 * 3)

    def test_a_failure_names_its_row_and_call(self):
        self.write("lib/a.inc", "define check v\nshell echo $v\n"
                                "expect reply 1\nend\n")
        failure, = self.run_script(
            "include lib/a.inc\nfor n\n| 1\n| 2\ncheck $n\nend\n").failures
        self.assertEqual(failure["at"], "lib/a.inc:3")
        self.assertEqual(failure["via"], "t.qtest:5 v=2\nt.qtest:4 n=2")

    def test_qemu_refuses_crashes_or_quits(self):
        run = self.run_script(f"""test refuses
                board nonesuch
            test crashes
                options -pidfile pid
                step 1ms
                shell kill -TRAP $$(cat pid)
                step 1ms
            test quits
                qmp quit
                for n in 1..100000
                    step 1ms
                end
            test goes on
                {SOUND}""", "--timeout=40", "--isolate")
        refusal, crash, end = run.failures
        self.assertEqual(refusal["message"], "QEMU did not start")
        self.assertIn("unknown board 'nonesuch'", refusal["log"])
        self.assertIn("signal 5", crash["message"])
        self.assertEqual(end["message"], "QEMU exited with status 0")
        self.assertEqual(run.results[-1][0], "ok")

    def test_a_death_at_the_start_or_by_sigkill_gives_the_signal(self):
        self.write("qemu-system-stb",
                   "#!/bin/sh\necho my last words >&2\nkill -SEGV $$")
        (self.dir / "qemu-system-stb").chmod(0o755)
        self.write("t.qtest", SOUND)
        failure, = self.run_runner(
            "t.qtest", runner=shutil.copy(RUNNER, self.dir)).failures
        self.assertIn("signal 11", failure["message"])
        self.assertIn("my last words", failure["log"])
        failure, = self.run_script("""options -pidfile pid
            step 1ms
            shell kill -KILL $$(cat pid)
            step 1ms""").failures
        self.assertIn("signal 9", failure["message"])

    def test_prove_reads_on_after_a_value_of_several_lines(self):
        text = 'a "b" \\n\n\n  ...\nok 7\n: #'
        self.write("text", text)
        run = self.run_script("test one\nshell cat text\nexpect reply 1\n"
                              "test two\n" + SOUND)
        self.assertEqual(run.failures[0]["actual"], text)
        self.write("t.tap", run.out)
        report = subprocess.run(["prove", "--exec", "cat", self.dir / "t.tap"],
                                capture_output=True, text=True).stdout
        self.assertIn("Tests: 2 Failed: 1", report)
        self.assertNotIn("Parse errors", report)

    def test_mistakes_are_found_before_anything_runs(self):
        cases = {
            "jump 3": "'jump' is no step",
            "step 5": "unit of time is missing",
            "step 5min": "not a time",
            "step 1,5s": "not a time",
            "step 99999999s": "1000 hours",
            "align 0s": "1ns or more",
            "reset now": "'now' is left over",
            "i2c 0x94 write": "7-bit",
            "i2c 4b write": "7-bit",
            "i2c 0x20": "is missing",
            "i2c 0x20 1": "must come before",
            "i2c 0x20 write 256": "from 0 to 255",
            "i2c 0x20 write 0d": "must be a number",
            "i2c 0x20 read": "needs a byte",
            "i2c 0x20 read stop": "needs a byte",
            "i2c 0x20 read 1/0x100": "more than 8 bits",
            "i2c 0x20 read any nack": "'nack' must follow",
            "i2c 0x20 write hold 1": "left over",
            "expect irq 256 low": "from 0 to 255",
            "expect audio tv middle 0": "no channel",
            "expect reply 1 +- -1": "negative",
            "expect picture tv hash 12": "8 to 64",
            "expect picture tv looks": "must follow",
            "expect error a expect error b reset": "cannot hold",
            "source a b pattern": "NAME=VALUE",
            "source a b file=" + "x" * 1024: "1023 bytes",
            'set a b "c': "not closed",
            "qmp stop {": "JSON",
            "qmp stop []": "JSON",
            "step $t": "'t' has no value",
            "step $": "write $$",
            "step ${tmp": "'}' is missing",
            "step $(1 / 0)s": "by zero",
            "step $(1 << 63)s": "64 bits",
            "step $(1 +)s": "whole number",
            "step $(1 2)s": "')' is missing",
            "step $" + "(" * 100: "64 deep",
            "end": "no 'for'",
            "for x in 1": "'end' is missing",
            "for x\nend": "rows",
            "let 1a 2": "no name",
            "define step\nend": "already a word",
            "test": "name is missing",
            "include missing.inc": "No such file",
        }
        for number, text in enumerate(cases):
            self.write(f"s/{number:02}.qtest", f"shell touch ran\n{text}\n")
        run = self.run_runner("s")
        self.assertEqual(len(run.failures), len(cases))
        for number, (text, failure) in enumerate(zip(cases, run.failures)):
            self.assertEqual(failure["at"], f"s/{number:02}.qtest:2", text)
            self.assertIn(cases[text], failure["message"])
        self.assertFalse((self.dir / "s/ran").exists())
        listing = self.run_runner("--list", "s/00.qtest")
        self.assertEqual(listing.status, 1)
        self.assertIn("s/00.qtest:2: 'jump'", listing.err)

    def test_limits(self):
        for text, message in (
                ("#" * (4 << 20) + "\n", "4 MiB"),
                ("for a in 0..0x7fffffffffffffff\nend", "1000000 lines"),
                ("for a in 1..9999\nfor b in 1..9999\nend\nend", "64 MiB"),
                ("let a x\nfor n in 1..40\nlet a $a$a\nend", "65536 bytes"),
                ("define f\nf\nend\nf", "limit of 32"),
                ("include t.qtest", "limit of 32"),
                ("for a b\n| 1\nend", "a value for 'b'"),
                ("# nothing\n", "no steps"),
                (b"\x7fELF\2\1\1\0\0\0", "not text")):
            self.assertIn(message,
                          self.run_script(text).failures[0]["message"])


class Language(ScriptCase):
    def test_arithmetic_agrees_with_python(self):
        rand = random.Random(1)

        def expression(depth):
            if not depth:
                return rand.choice(("", "-", "~")) + str(rand.randrange(99))
            sign = rand.choice((" + ", "-", "*", " & ", "^", "|"))
            text = expression(depth - 1) + sign + expression(depth - 1)
            return rand.choice((text, f"({text})", f"({text} >> 2)"))

        texts = [expression(3) for _ in range(300)] + ["1 << 2 + 1", "7 % 4"]
        run = self.run_script("reset\n" + "".join(
            f"test $({text})\n" for text in texts), "--list")
        self.assertEqual(run.out.splitlines(),
                         [f"t.qtest: {eval(text)}" for text in texts])


class Files(ScriptCase):
    def test_encodings_line_endings_and_case(self):
        script = ("Board MAX9598\nSource Deck ENC Pattern=RED tone=1000\n"
                  "MONITOR Tv Enc\nFOR N IN 0X4B\nTEST größe\n"
                  "I2C $n WRITE 0DH\u00a0READ ANY # é\nSTEP 1MS\n"
                  "SET DECK SIGNAL ON\nQTEST READB 0x21A8008\n"
                  "QMP QUERY-STATUS\nEXPECT REPLY CONTAINS RUNNING\n"
                  "EXPECT PROPERTY MAX9598 ADDRESS 75\n"
                  "EXPECT PROPERTY TV INPUT CVBS\nEND\n")
        forms = [("", "utf-8", "\r"), ("\ufeff", "utf-8", "\r\n")] + [
            (mark, encoding, "\r\n") for mark in ("", "\ufeff") for encoding in
            ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")]
        for number, (mark, encoding, end) in enumerate(forms):
            self.write(f"s/{number}.QTEST",
                       (mark + script.replace("\n", end)).encode(encoding))
        run = self.run_runner("s")
        self.assertEqual(run.results, [("ok", f"s/{number}.QTEST: größe")
                                       for number in range(len(forms))])

    def test_a_legacy_code_page_in_a_comment_is_harmless(self):
        self.passes("shell true # größe\n".encode("cp1252"))

    def test_folders_shards_and_filters(self):
        for name in "b/z", "a", "b/c/d", ".hidden":
            self.write(f"s/{name}.qtest",
                       "for n in 1..3\ntest n$n\nshell true\nend")
        self.write("s/notes.txt", "no script")
        os.symlink("..", self.dir / "s/b/loop")
        names = [f"s/{name}.qtest: n{n}" for name in ("a", "b/c/d", "b/z")
                 for n in (1, 2, 3)]
        self.assertEqual(self.run_runner("s").names, names)
        self.assertEqual(self.run_runner("--list", "s").out.splitlines(),
                         names)
        self.assertEqual(self.run_runner("--only=N2", "s").names, names[1::3])
        for count in 2, 4, 11:
            runs = [self.run_runner(f"--shard={k + 1}/{count}", "s")
                    for k in range(count)]
            sizes = [len(run.names) for run in runs]
            self.assertEqual(sum((run.names for run in runs), []), names)
            self.assertLessEqual(max(sizes) - min(sizes), 1)
            self.assertEqual({run.status for run in runs}, {0})

    def test_markdown_blocks_keep_their_line_numbers(self):
        self.write("a.md", "```sh\nno\n```\n```qtest\nshell true\n```\n"
                           "text\n  ```qtest\n  shell false\n  ```\n")
        run = self.run_runner("a.md")
        self.assertEqual(run.results, [("ok", "a.md:5"), ("not ok", "a.md:9")])

    def test_junit(self):
        run = self.run_script(
            b"test a <&> \"b\" \xff\nshell true\ntest c\nskip no <tuner>\n"
            b"test d\nshell printf ' \\001\\n]]>\\377' >&2; false\n",
            "--junit", "out.xml")
        suite = ET.parse(self.dir / "out.xml").find("testsuite")
        good, skipped, bad = suite
        self.assertEqual([suite.get(key) for key in
                          ("tests", "failures", "skipped")], ["3", "1", "1"])
        self.assertEqual((good.get("name"), len(good)),
                         ('a <&> "b" \ufffd', 0))
        self.assertEqual(skipped.find("skipped").get("message"), "no <tuner>")
        self.assertIn("t.qtest:6", bad.find("failure").text)
        self.assertIn("]]>", run.failures[0]["message"])
        self.assertEqual(run.names[1], "t.qtest: c # SKIP no <tuner>")

    def test_bad_usage_is_one_line(self):
        self.write("t.qtest", "include a.inc")
        self.write("a.inc", SOUND)
        self.write("empty/a.md", "text")
        for args in ([], ["--what"], ["missing"], ["empty"], ["empty/a.md"],
                     *([option, "t.qtest"] for option in (
                         "--shard=0/2", "--shard=3/2", "--shard=1",
                         "--timeout=-1", "--timeout=x", "--only=zz",
                         "--junit=a.inc", "--junit=t.qtest", "--junit=no/x"))):
            run = self.run_runner(*args)
            self.assertEqual((run.status, run.out), (2, ""), args)
            self.assertRegex(run.err, r"\Astb-qtest: .*\n\Z")
        self.assertEqual((self.dir / "a.inc").read_text(), SOUND)

    def test_help_and_version(self):
        self.assertIn("--shard=K/N", self.run_runner("--help").out)
        self.assertRegex(self.run_runner("--version").out, r"stb-qtest \d")

    def test_awkward_paths(self):
        odd = self.dir / ("a b,c:'d\"$e" + "x" * 100)
        shutil.copytree(BUILD / "boards", odd / "boards")
        for path in RUNNER, BUILD / "qemu-system-stb", *BUILD.glob("*.so"):
            shutil.copy(path, odd)
        os.symlink(odd / "stb-qtest", self.dir / "link")
        (odd / "tmp").mkdir()
        shutil.copy(BUILD / "boards/max9598.dtb", odd / "My, board.dtb")
        self.write(odd / "t.qtest", """board "My, board.dtb"
            monitor tv tv
            save picture tv $tmp/a.png
            expect picture tv psnr $tmp/a.png inf""")
        run = self.run_runner(odd / "t.qtest", runner=self.dir / "link",
                              env={"TMPDIR": str(odd / "tmp")})
        self.assertEqual(run.status, 0, run.out + run.err)
        self.assertEqual(list((odd / "tmp").iterdir()), [])


class Processes(ScriptCase):
    HANG = """options -pidfile pid
        step 1ms
        shell kill -STOP $$(cat pid) && cp pid stopped.new && \\
              mv stopped.new stopped
        step 1ms
    """

    def await_(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.02)

    def test_tests_share_a_qemu_until_they_cannot(self):
        """A new QEMU shows in its clock, which starts from 0."""
        def script(cases):
            return "qtest clock_step 1\n" + "".join(
                f"test t\nexpect reply {clock}\n{step}\n"
                for clock, step in cases)

        run = self.run_script(script([
            (1, "reset"), (2, "hmp info status"), (1, "reset"),
            (2, "fault i2c3 stuck"), (1, "expect irq 0 high"), (1, "reset"),
            (1, "board max9598"), (1, "options -name x")]))
        self.assertEqual([failure["step"] for failure in run.failures],
                         ["expect irq 0 high"])
        self.passes(script([(1, "reset"), (1, "reset")]), "--isolate")

    def test_a_time_out_leaves_no_qemu(self):
        # A slow host may need longer to get as far as the hang.
        for seconds in 1, 5, 50:
            run = self.run_script(self.HANG, f"--timeout={seconds}")
            if run.failures[0]["at"] == "t.qtest:5":
                break
        self.assertEqual(run.failures[0]["message"],
                         f"timed out after {seconds} s")
        self.assertFalse(alive(int((self.dir / "stopped").read_text())))

    def test_a_signal_leaves_no_qemu(self):
        self.write("t.qtest", self.HANG)
        stopped, tmp = self.dir / "stopped", self.dir / "tmp"
        tmp.mkdir()
        for number in signal.SIGTERM, signal.SIGKILL:
            with subprocess.Popen([RUNNER, "t.qtest"], cwd=self.dir,
                                  env={**os.environ, "TMPDIR": str(tmp)},
                                  stdout=subprocess.PIPE) as runner:
                self.await_(stopped.exists)
                runner.send_signal(number)
                self.assertEqual(runner.wait(), -number)
            self.await_(lambda: not alive(int(stopped.read_text())))
            stopped.unlink()
            if number == signal.SIGTERM:
                self.assertEqual(list(tmp.iterdir()), [])

    def test_many_run_side_by_side(self):
        self.write("t.qtest", "monitor tv cvbs1\nshell mkdir $tmp/mine\n"
                              "expect picture tv at 0 0 black")
        with concurrent.futures.ThreadPoolExecutor(8) as pool:
            runs = list(pool.map(self.run_runner, ["t.qtest"] * 8))
        self.assertEqual([run.status for run in runs], [0] * 8)


if __name__ == "__main__":
    main()
