# SPDX-License-Identifier: GPL-2.0-or-later
# What the MAX9670 and MAX9671 add to the MAX9598. Table numbers are theirs.

# The registers that the standby machine writes.
define state audio sources tv_in tv_out vcr_in vcr_out enables
    i2c $chip write 0x00 read $audio $sources 0 0 0 0 $tv_in $tv_out $vcr_in \
        $vcr_out 0 0 0 $enables
end

test power-on values
    i2c $chip write 0x00 read 0x41 0x0f 0 0 0 0 0x1f 0x02 0x07 0x02 0 0 0 \
        0x00 0x40 0x00 0x40

test Table 10: bits that are not used read 0
    full-power
    i2c $chip write 0x00 0xff 0xff 0xff 0xff 0xff 0xff 0xff 0xff 0xff 0xff \
        0xff 0xff 0xff 0xff 0xff 0xff 0xff
    i2c $chip write 0x00 read 0x7f 0x1f 0 0 0 0 0x1f 0x1b 0x9f 0x07 0 0 0 \
        0xfe 0x4f 0x00 0xc0

test Table 12: the volume is 0 to -62 dB, on the TV alone
    monitors
    encoder ""
    put 0x01 0x00
    for n in 0..31
        put 0x00 $(n << 1)
        expect audio telly both $(-2 * n) +- 0.1
    end
    hears recorder 1000 1500 0

test Table 16: high impedance spoils the encoder's RGB, and overrides the clamp
    monitors
    source encoder enc pattern=black
    i2c $chip write 0x06 0x00 0x18 0x07
    put 0x0d 0x3e
    shows telly black
    put 0x08 0x17
    shows telly white
    expect log contains "ENC_G_IN is routed while biased to high impedance"
    put 0x07 0x00
    shows telly black
    unplug encoder
    encoder s-video=on
    set telly s-video on
    shows telly red

test the VCR's slow switch loops it to the TV with no software
    deck ""
    monitor telly tv
    expect property telly mode off
    for mv mode
    | 12000 4:3
    | 6000  16:9
        set deck slow-switch $mv
        step 1ms
        expect property telly mode $mode
        shows telly green
        hears telly 2000 2500 0
    end
    set deck slow-switch 0
    expect property telly mode off
    set telly always-on on
    dark telly
    quiet telly
    expect log ""

test the TV's slow switch loops it to the VCR with no software
    tuner ""
    monitor recorder vcr
    for mv mode
    | 6000  16:9
    | 12000 4:3
        set tuner slow-switch $mv
        expect property recorder mode $mode
        shows recorder white
    end
    set tuner slow-switch 0
    expect property recorder mode off
    set recorder always-on on
    dark recorder

# The bits marked "u" keep their values, whether those were ones or zeroes.
for kept in 0x00 0xff
define fill
    i2c $chip write 0x00 $(kept | 0x01) $kept
    i2c $chip write 0x06 $kept $(kept & 0x18 | 2) $kept $(kept & 0x04 | 2)
    put 0x0d $kept
end

test Table 4: state 0, with other bits at $kept
    full-power
    fill
    i2c $chip write 0x07 $(kept & 0x18) $kept $(kept & 0x04)
    put 0x10 0x40
    state $(kept & 0x7e | 1) $(kept & 0x10 | 0x0f) $(kept & 0x1f) \
        $(kept & 0x18 | 0x02) $(kept & 0x9f) 0x02 0x00

for mv code
| 6000  1
| 12000 3
test Table 5: state 1 at $mv mV, with other bits at $kept
    fill
    tuner slow-switch=$mv
    state $(kept & 0x7e) $(kept & 0x10 | 0x0b) $(kept & 0x1f) 0x02 \
        $(kept & 0x98 | 0x03) $code 0xc2

test Table 6: state 2 at $mv mV, with other bits at $kept
    fill
    deck slow-switch=$mv
    state $(kept & 0x7e) $(kept & 0x10 | 0x0d) 0x0a $code $(kept & 0x9f) 0x06 \
        0x3e
end
end

test with both slow switches active, standby stays idle
    full-power
    tuner slow-switch=12000
    deck slow-switch=12000
    put 0x10 0x40
    holds 0x0d 0x00
    set tuner slow-switch 0
    holds 0x0d 0x3e

test a state ignores the line that it drives, until it ends
    deck slow-switch=6000
    tuner slow-switch=12000
    holds 0x0d 0x3e
    holds 0x07 0x01
    set deck slow-switch 0
    holds 0x0d 0xc2
    holds 0x09 0x03

test the host's writes hold until the next transition
    deck slow-switch=12000
    monitor telly tv
    put 0x0d 0x00
    put 0x07 0x01
    step 250ms
    dark telly
    expect property telly mode 16:9
    set deck slow-switch 0
    set deck slow-switch 12000
    shows telly green
    expect property telly mode 4:3

test leaving standby keeps the loop, and stops the machine
    deck slow-switch=12000
    monitor telly tv
    step 1ms
    put 0x10 0x80
    set deck slow-switch 0
    shows telly green
    hears telly 2000 2500 0
    put 0x10 0x40
    expect property telly mode off

test Table 19: in standby the sound is off unless there is video
    monitor recorder vcr always-on=on
    encoder level=10
    put 0x01 0x03
    quiet recorder
    set encoder level 100
    hears recorder 1000 1500 0

test Table 19: a slow switch alone does not turn the sound on
    monitor telly tv
    deck "slow-switch=12000 level=0"
    step 5ms
    expect property telly mode 4:3
    quiet telly
    set deck level 100
    hears telly 2000 2500 0
    set deck level 0
    step 1ms
    quiet telly

test a reset finds the VCR already playing
    deck slow-switch=12000
    monitor telly tv
    put 0x10 0x00
    reset
    shows telly green
