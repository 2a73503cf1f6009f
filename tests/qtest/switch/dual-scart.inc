# SPDX-License-Identifier: GPL-2.0-or-later
# What the MAX9598, MAX9670 and MAX9671 have in common. Table numbers are the
# MAX9598's. $spi is the chip's interrupt.

define full-power
    put 0x10 0xc0
end

define monitors
    full-power
    monitor telly tv always-on=on
    monitor recorder vcr always-on=on
end

define no-tv-audio
    monitors
    encoder ""
    deck ""
    tuner ""
    i2c $chip write 0x00 0x00 0x0a
    quiet telly
    quiet recorder
    expect log contains "code 2 is reserved in field TV_SOURCE of TV_AUDIO"
end

test the pointer counts up and survives a STOP
    full-power
    i2c $chip write 0x06 0x0a 0x10 0x81 0x06
    i2c $chip write 0x06 read 0x0a 0x10
    i2c $chip read 0x81
    i2c $chip read 0x06
    i2c $chip write 0x07 stop read 0x10

test a write acts before the STOP
    full-power
    monitor telly tv
    i2c $chip write 0x07 0x03 hold
    expect property telly mode 4:3
    i2c $chip stop

test past 10h reads give FFh
    full-power
    i2c $chip write 0x10 read 0xc0 0xff 0xff
    i2c $chip write 0xff read 0xff 0xff

test the status registers take no write
    put 0x0e 0xff
    expect log contains "read-only register STATUS (0Eh)"
    put 0x0f 0xff
    expect log contains "read-only register ACTIVITY (0Fh)"
    i2c $chip write 0x0e read 0x40 0x00

test codes that are not used mute, and are logged
    monitors
    encoder ""
    deck fast-switch=on
    put 0x0d 0xfe
    put 0x06 0x04
    expect log contains "code 4 is reserved in field SOURCE of TV_IN"
    dark telly
    put 0x08 0x04
    expect log contains "code 4 is reserved in field SOURCE of VCR_IN"
    dark recorder
    put 0x07 0x08
    expect log contains "code 1 is reserved in field FAST of TV_OUT"
    expect property telly fast-switch off

test Table 10: mute silences the TV and not the VCR
    monitors
    encoder ""
    put 0x01 0x00
    quiet telly
    put 0x00 0x00
    hears telly 1000 1500 0
    put 0x00 0x01
    quiet telly
    hears recorder 1000 1500 0

test Table 11: audio sources
    monitors
    encoder ""
    deck ""
    put 0x00 0x00
    for code left right
    | 0 1000 1500
    | 1 2000 2500
        put 0x01 $(0x0c | code)
        hears telly $left $right 0
        quiet recorder
        put 0x01 $(code << 2 | 0x03)
        hears recorder $left $right 0
        quiet telly
    end

for table register monitor other enable
| 12 0x06 telly    recorder 0x04
| 14 0x08 recorder telly    0x80
test Table $table: what reaches the $monitor's Y/CVBS pin
    monitors
    encoder ""
    deck ""
    tuner ""
    put 0x0d 0x84
    for code colour
    | 0 red
    | 1 "$grey"
    | 2 green
    | 3 white
        put $register $code
        shows $monitor "$colour"
        measures $monitor video-level 1000
        dark $other
    end
    for code in 5 6 7
        put $register $code
        dark $monitor
    end
end

# Each source of chroma has its own level. Code 2 is in the tests of Table 15.
for table register bias monitor pulldown
| 12 0x06 0x00 telly    0x04
| 14 0x08 0x88 recorder 0x00
test Table $table: what reaches the $monitor's R/C pin
    monitors
    set $monitor s-video on
    deck "s-video=on burst=60"
    tuner "s-video=on"
    put 0x08 0x88
    put 0x09 $pulldown
    put 0x0d 0xe4
    for code on_rc percent
    | 0 on  80
    | 0 off 0
    | 1 off 80
    | 3 on  0
    | 5 on  0
    | 6 on  0
    | 7 on  0
        encoder "s-video=$on_rc burst=80"
        put $register $(bias | code)
        measures $monitor chroma-level $percent
        unplug encoder
    end
end

test Table 12: red follows the video source, and green and blue their own
    monitors
    source encoder enc pattern=white
    source deck vcr pattern=white level=60
    i2c $chip write 0x07 0x18 0x07 0x04
    put 0x0d 0x3e
    for value colour
    | 0x00 "255 255 255"
    | 0x08 "255 153 153"
    | 0x10 "255 0 0"
    | 0x18 "255 0 0"
    | 0x02 "153 255 255"
    | 0x0a "153 153 153"
        put 0x06 $value
        shows telly "$colour"
    end

test Tables 13 and 15: slow-switch outputs
    full-power
    monitor telly tv
    monitor recorder vcr
    drives-slow-switch 0x07 telly 0
    drives-slow-switch 0x09 recorder 2

test Table 13: fast switching
    monitors
    deck ""
    put 0x0d 0x02
    for code input level
    | 0 on  off
    | 2 on  on
    | 2 off off
    | 3 off on
        put 0x07 $(code << 3)
        set deck fast-switch $input
        expect property telly fast-switch $level
    end

for connector pin source bias
| enc ENC_R/C_IN 0 0x08
| vcr VCR_R/C_IN 2 0x80
test Table 14: chroma on $pin needs the bias
    monitors
    set telly s-video on
    source camera $connector pattern=red s-video=on
    i2c $chip write 0x06 $source 0x00 $(0x88 ^ bias | 7) 0x04
    put 0x0d 0x24
    shows telly "$grey"
    expect log contains "$pin carries chroma but is set to the DC restore clamp"
    put 0x07 0x03
    expect log ""
    put 0x08 $(bias | 7)
    shows telly red
    expect log ""

test Table 14: red on $pin needs the clamp
    monitors
    source camera $connector pattern=black
    i2c $chip write 0x06 $source 0x18 $(0x88 ^ bias | 7) 0x04
    put 0x0d 0x3e
    shows telly black
    expect log ""
    put 0x08 $(bias | 7)
    shows telly "128 0 0"
    expect log contains "$pin carries red but is set to the chroma bias"
end

test Table 15: the pulldown turns VCR_R/C_OUT off
    monitors
    set recorder s-video on
    encoder ""
    put 0x08 0x01
    put 0x0d 0xc0
    shows recorder red
    put 0x09 0x04
    shows recorder "$grey"

test Table 15: the pulldown terminates VCR_R/C_IN
    monitors
    set telly s-video on
    deck s-video=on
    i2c $chip write 0x06 0x02 0x00 0x87 0x04
    put 0x0d 0x24
    measures telly chroma-level 100
    expect log ""
    put 0x09 0x00
    measures telly chroma-level 200
    expect log contains "VCR_R/C_IN is routed while its output's pulldown is off"

for video in off on
test S-Video: VCR_R/C cannot receive and send at once, with s-video=$video
    monitors
    deck s-video=$video
    for tv_in vcr_in pulldown mistake
    | 2 0 0x04 not
    | 2 0 0x00 ""
    | 0 0 0x00 not
    | 0 2 0x00 ""
        put 0x0d 0x00
        i2c $chip write 0x06 $tv_in 0x00 $vcr_in $pulldown
        put 0x0d 0xe4
        expect log $mistake contains "VCR_R/C_IN is routed while the R/C output"
    end
end

test Table 8: each bit of 0Dh enables one output
    monitors
    set recorder s-video on
    source encoder enc pattern=white
    i2c $chip write 0x06 0x00 0x18 0x01 0x00
    for value colour fast mv percent
    | 0xfe white   on  1000 100
    | 0x7e white   on  0    100
    | 0xbe white   on  1000 0
    | 0xde cyan    on  1000 100
    | 0xee magenta on  1000 100
    | 0xf6 yellow  on  1000 100
    | 0xfa black   on  1000 100
    | 0xfc white   off 1000 100
        put 0x0d $value
        expect picture telly at 360 288 $colour
        expect property telly fast-switch $fast
        measures recorder video-level $mv
        measures recorder chroma-level $percent
    end

test Table 17: shutdown turns all off and keeps every register
    monitors
    deck "slow-switch=6000"
    i2c $chip write 0x00 0x00 0x15
    i2c $chip write 0x06 0x0a 0x1b 0x02 0x06
    put 0x0d 0xbe
    put 0x10 0x00
    for monitor in telly recorder
        dark $monitor
        quiet $monitor
    end
    expect property telly slow-switch 0
    expect property telly fast-switch off
    set deck slow-switch 12000
    expect irq $spi low
    i2c $chip write 0x00 read 0x00 0x15 0 0 0 0 0x0a 0x1b 0x02 0x06 0 0 0 \
        0xbe 0x47 0x00 0x00
    for mode in 0x80 0xc0
        put 0x10 $mode
        shows telly green
        shows recorder green
        hears telly 2000 2500 0
        holds 0x0e 0x4f
    end

test Table 18: slow-switch status
    full-power
    tuner ""
    deck ""
    put 0x07 0x02
    put 0x09 0x02
    reads-slow-switch tuner 0
    reads-slow-switch deck 2

test when both ends drive a slow switch the higher wins, and a read is a mistake
    full-power
    tuner ""
    deck ""
    contends 0x07 tuner TV_SS 0
    contends 0x09 deck VCR_SS 2

test Table 19: input detection
    put 0x10 0x80
    for connector bits
    | tv  0x01
    | vcr 0x04
    | enc 0x30
        source camera $connector pattern=black
        holds 0x0f $bits
        set camera level 10
        step 880us
        holds 0x0f $bits
        step 20us
        holds 0x0f 0x00
        unplug camera
    end

test Table 19: loads are checked 8 times a second
    put 0x10 0x00
    put 0x10 0x80
    step 25ms
    monitor telly tv
    step 99ms
    holds 0x0f 0x00
    step 1ms
    holds 0x0f 0x02
    monitor recorder vcr
    unplug telly
    step 124ms
    holds 0x0f 0x02
    step 1ms
    holds 0x0f 0x08

test a load that comes and goes between two checks is missed
    put 0x10 0x00
    put 0x10 0x80
    put 0x01 0x1f
    monitor telly tv
    step 100ms
    unplug telly
    step 200ms
    expect irq $spi low

test Table 17: mode 3 detects only the slow switches
    monitors
    put 0x01 0x1f
    deck ""
    step 250ms
    holds 0x0f 0x00
    expect irq $spi low
    set deck slow-switch 6000
    expect irq $spi high

for mode in 0x40 0x80
test in mode $(mode >> 6) every change interrupts until its register is read
    put 0x10 $mode
    put 0x01 0x1f
    for change cause other
    | "source camera tv pattern=black" 0x0f 0x0e
    | "set camera slow-switch 6000"    0x0e 0x0f
    | "set camera slow-switch 12000"   0x0e 0x0f
    | "set camera slow-switch 0"       0x0e 0x0f
    | "unplug camera"                  0x0f 0x0e
    | "monitor recorder vcr"           0x0f 0x0e
    | "unplug recorder"                0x0f 0x0e
        $change
        step 125ms
        holds $other any
        expect property $chip registers contains STATUS
        expect irq $spi high
        holds $cause any
        expect irq $spi low
    end
end

for change cause
| "set deck slow-switch 6000" 0x0e
| "set deck signal off"       0x0f
test an interrupt from $cause outlasts a change of mode while its detector does
    deck ""
    put 0x09 0x02
    for mode from_0e from_0f
    | 0x40 1 1
    | 0xc0 1 0
    | 0x00 0 0
        set deck slow-switch 0
        set deck signal on
        i2c $chip write 0x10 0x80 write 0x01 0x0f
        put 0x01 0x1f
        $change
        step 1ms
        expect irq $spi high
        put 0x10 $mode
        expect irq $spi $((0x0f - cause) * from_0e + (cause - 0x0e) * from_0f)
    end
end

test with ZCD set, a change of audio source does not wait
    monitors
    source encoder enc pattern=red tone=10
    deck ""
    i2c $chip write 0x00 0x00 0x00 write 0x00 0x40
    step 25ms
    put 0x01 0x01
    hears telly 2000 2500 0

test Table 11: a change while the interrupt is disabled is forgotten
    put 0x10 0x80
    deck slow-switch=6000
    expect irq $spi low
    put 0x01 0x1f
    expect irq $spi low
    set deck slow-switch 6500
    expect irq $spi low
    set deck slow-switch 0
    expect irq $spi high
    put 0x01 0x0f
    expect irq $spi low

test VCR_Y/CVBS_OUT reaches the MAX9526
    full-power
    encoder standard=ntsc
    put 0x08 0x00
    put 0x0d 0x80
    decodes $ntsc
    put 0x0d 0x00
    decodes $nothing
