#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""What av-monitor records and plays, as FFmpeg's programs read it back."""
import array
import json
import math
import os
import random
import subprocess

from harness import ScriptCase, main

RATE = 48000
ROUTE = """
    i2c max9670 write 0x10 0xc0
    i2c max9670 write 0x00 0x00 0x0d
    i2c max9670 write 0x06 0x0a 0x03
    i2c max9670 write 0x0d 0xfe
"""


def dbv(samples):
    """Full scale is 2 Vrms."""
    mean_square = sum(s * s for s in samples) / len(samples)
    return 10 * math.log10(mean_square * 8 / 2.0 ** 62)


class Recording(ScriptCase):
    def ffmpeg(self, *args):
        return subprocess.run(["ffmpeg", "-v", "error", "-y", *args],
                              cwd=self.dir, check=True,
                              capture_output=True).stdout

    def make_clip(self, name, size="720x576", rate="25"):
        self.ffmpeg("-f", "lavfi", "-i", f"testsrc2=s={size}:r={rate}:d=1",
                    "-f", "lavfi", "-i", f"anoisesrc=r={RATE}:d=1:seed=1",
                    "-vf", "format=yuv422p,lutyuv=clipval:clipval:clipval",
                    "-c:v", "ffvhuff", "-ac", "2", "-c:a", "pcm_s24le", name)

    def left(self, name):
        data = self.ffmpeg("-i", "file:" + name, "-f", "s32le", "-")
        return array.array("i", data)[::2]

    def frames(self, name):
        text = self.ffmpeg("-i", "file:" + name, "-an", "-fps_mode",
                           "passthrough", "-f", "framemd5", "-")
        return [line.split()[-1] for line in text.splitlines()
                if not line.startswith(b"#")]

    def brightness(self, name):
        return list(self.ffmpeg("-i", name, "-vf", "scale=1:1", "-pix_fmt",
                                "gray", "-f", "rawvideo", "-"))

    def probe(self, name):
        return json.loads(subprocess.check_output(
            ["ffprobe", "-v", "error", "-show_streams", "-of", "json", name],
            cwd=self.dir))["streams"]

    def test_a_clip_comes_back_bit_exact(self):
        for size, rate, count in (("720x576", "25", 10),
                                  ("720x480", "30000/1001", 12)):
            self.make_clip("in.nut", size, rate)
            self.passes("""board max9598
                step 1234567ns
                monitor tv enc record=out.mkv
                source deck enc file=in.nut
                step 400ms""")
            self.assertEqual(self.frames("out.mkv"),
                             self.frames("in.nut")[:count])
            self.assertEqual(self.left("out.mkv"),
                             self.left("in.nut")[:RATE * 4 // 10])
            self.assertEqual(self.probe("out.mkv")[0]["r_frame_rate"],
                             rate if "/" in rate else rate + "/1")

    def test_y4m_has_the_pictures(self):
        self.make_clip("in.nut")
        self.passes("""source deck cvbs1 file=in.nut
            monitor tv cvbs1 record=out.Y4M
            step 200ms""")
        self.assertEqual(self.frames("out.Y4M"), self.frames("in.nut")[:5])

    def test_picture_and_sound_start_together(self):
        self.passes("""board max9598
            monitor tv enc record=out.mkv
            step 400ms
            source deck enc pattern=white tone=1000
            step 200ms""")
        self.assertEqual([level > 128 for level in self.brightness("out.mkv")],
                         [False] * 10 + [True] * 5)
        sound = self.left("out.mkv")
        self.assertFalse(any(sound[:19201]))
        self.assertTrue(sound[19201])

    def test_changes_land_on_their_sample(self):
        self.ffmpeg("-f", "lavfi", "-i", f"aevalsrc=0.5:s={RATE}:c=stereo:d=1",
                    "level.wav")
        rand = random.Random(1)
        script = """board max9598
            source deck enc audio=level.wav
            monitor tv enc record=out.wav
        """
        now, on, expected = 0, True, []
        for _ in range(30):
            ns = rand.choice((1, 20833, 62500, rand.randrange(1, 30000000)))
            now += ns
            expected += [on] * (-(-now * RATE // 10 ** 9) - len(expected))
            on = not on
            script += f"step {ns}ns\nset deck signal {str(on).lower()}\n"
        self.passes(script)
        self.assertEqual([s != 0 for s in self.left("out.wav")], expected)

    def test_the_lowest_volume_is_true(self):
        self.passes(f"""board max9670
            source deck vcr tone=1000
            {ROUTE}
            i2c max9670 write 0x00 0x3e
            monitor tv tv record=out.wav
            step 100ms""")
        self.assertAlmostEqual(dbv(self.left("out.wav")), -62, delta=0.01)

    def test_loud_sound_clips_and_does_not_wrap(self):
        self.ffmpeg("-f", "lavfi", "-i", f"aevalsrc=0.9:s={RATE}:c=stereo:d=1",
                    "loud.wav")
        self.passes("""board max4399
            source deck enc audio=loud.wav
            i2c max4399 write 0x00 0x00 0x00
            monitor tv tv record=out.wav always-on=on
            step 10ms""")
        self.assertEqual(set(self.left("out.wav")), {(2 ** 23 - 1) << 8})

    def test_a_waveform_is_recorded_in_step_whoever_looks(self):
        self.ffmpeg("-f", "lavfi", "-i", "color=s=720x576:r=25:d=1", "-vf",
                    "format=yuv422p,geq=lum=16+N*8:cb=128:cr=128", "in.y4m")
        for name, look in ("a", ""), ("b", "expect property tv locked on"):
            self.passes(f"""source deck cvbs1 file=in.y4m fidelity=analog
                monitor tv cvbs1 record={name}.mkv
                step 250ms
                {look}
                step 230ms""")
        self.assertEqual(self.frames("a.mkv"), self.frames("b.mkv"))
        recorded = self.brightness("a.mkv")
        self.assertEqual(len(recorded), 12)
        for ours, true in list(zip(recorded, self.brightness("in.y4m")))[4:]:
            self.assertAlmostEqual(ours, true, delta=3)

    def test_another_raster_is_scaled(self):
        self.passes("""source deck cvbs1 pattern=white standard=pal
            monitor tv cvbs1 record=out.mkv standard=ntsc
            step 100ms""")
        self.assertEqual(self.probe("out.mkv")[0]["height"], 480)
        self.assertEqual(self.brightness("out.mkv"), [255] * 3)

    def test_it_plays_after_a_kill(self):
        for name in "out.mkv", "out.wav":
            run = self.run_script(f"""board max9598
                options -pidfile pid
                source deck enc pattern=bars75 tone=1000
                monitor tv enc record={name}
                step 1s
                shell kill -9 $$(cat pid)""")
            self.assertIn("signal 9", run.failures[0]["message"])
            sound = self.left(name)
            self.assertGreater(len(sound), 0.8 * RATE)
            self.assertAlmostEqual(dbv(sound), 0, delta=0.01)
        self.assertGreaterEqual(len(self.frames("out.mkv")), 20)

    def test_a_full_disk_is_one_error(self):
        for name in "out.mkv", "out.wav", "out.y4m":
            os.symlink("/dev/full", self.dir / name)
            self.passes(f"""source deck cvbs1 pattern=red
                monitor tv cvbs1 record={name}
                step 1s
                expect log "qemu-system-stb: av-monitor tv: recording \\
                    stopped: '{name}': No space left on device"
                step 1s
                expect picture tv at 1 1 red
                unplug tv
                expect log "" """.replace("\\\n" + " " * 20, ""))

    def test_a_disk_that_fills_leaves_what_was_written(self):
        self.write("full.qtest", """board max9598
            options -pidfile $tmp/pid
            source deck enc pattern=red tone=1000
            monitor tv enc record=out.mkv
            shell sh -c "prlimit --fsize=300000: --pid `cat $tmp/pid`"
            step 3s
            expect log contains "File too large"
            step 1s
            # The limit also counts for the memory of QEMU 10's screens.
            shell sh -c "prlimit --fsize=unlimited: --pid `cat $tmp/pid`"
            unplug tv
            expect log "" """)
        run = self.run_runner("full.qtest", prefix=[
            "sh", "-c", 'trap "" XFSZ; exec "$@"', "-"])
        self.assertEqual(run.failures, [])
        self.assertGreater(len(self.frames("out.mkv")), 10)

    def test_an_input_is_never_overwritten(self):
        self.make_clip("in.mkv")
        before = (self.dir / "in.mkv").read_bytes()
        os.link(self.dir / "in.mkv", self.dir / "alias.mkv")
        self.passes("""source deck cvbs1 file=in.mkv
            expect error "is playing" monitor tv cvbs1 record=alias.mkv""")
        run = self.run_script("""
            options -device av-monitor,bus=cvbs1,record=alias.mkv
            options -device av-source,bus=cvbs1,file=in.mkv""")
        self.assertIn("is recording", run.failures[0]["log"])
        self.assertEqual((self.dir / "in.mkv").read_bytes(), before)

    def test_bad_files_are_refused(self):
        os.mkfifo(self.dir / "pipe.mkv")
        (self.dir / "folder.mkv").mkdir()
        self.passes("""
            for name text
            | out.txt     "must end in .mkv"
            | pipe.mkv    "not a regular file"
            | folder.mkv  "it is a folder"
            | no/such.mkv "No such file"
                expect error "$text" monitor tv cvbs1 record=$name
            end
            monitor tv cvbs1 record=out.wav
            expect error "another monitor" monitor two cvbs2 record=./out.wav
            """)
        self.assertFalse((self.dir / "out.txt").exists())

    def test_names_stay_names(self):
        for name in "pipe:1.wav", "a, b's \"c\" %d\\.wav":
            quoted = name.replace("\\", "\\\\").replace('"', '\\"')
            self.passes(f'monitor tv cvbs1 record="{quoted}"\nstep 10ms')
            self.assertEqual(len(self.left(name)), RATE // 100)

    def test_the_speaker_plays(self):
        self.passes("""board max9598
            options -audiodev wav,id=Out,path=heard.wav,out.frequency=48000
            source deck enc tone=1000
            monitor tv enc audiodev=Out
            step 500ms
            unplug tv
            monitor tv enc audiodev=Out record=out.wav
            step 500ms""")
        sound = self.left("heard.wav")
        self.assertGreater(len(sound), 0.4 * RATE)
        tone = sound[RATE // 10:RATE * 4 // 10]
        self.assertAlmostEqual(dbv(tone), 0, delta=0.01)
        self.assertEqual(tone[48:], tone[:-48])

    def test_a_snapshot_holds_the_settings_and_leaves_no_gap(self):
        self.passes("""board max9598
            shell truncate -s 1M disk
            options -drive if=none,id=disk,file=disk,format=raw
            hmp snapshot_blkdev disk state.qcow2
            source deck enc pattern=white tone=1000
            monitor tv enc record=out.mkv s-video=on filter=50
            step 200ms
            hmp savevm here
            set tv s-video off
            set tv filter 0
            step 200ms
            hmp loadvm here
            expect property tv s-video on
            expect property tv filter 50
            step 200ms""")
        self.assertEqual(len(self.left("out.mkv")), RATE * 6 // 10)
        self.assertEqual(len(self.frames("out.mkv")), 15)


if __name__ == "__main__":
    main()
