# SPDX-License-Identifier: GPL-2.0-or-later
# Steps that the scripts share. They talk to the chip that $chip names.

define put register value
    i2c $chip write $register $value
end

define holds register value
    i2c $chip write $register read $value
end

define shows monitor colour
    expect property $monitor locked on
    expect picture $monitor at 360 288 $colour +- 1
end

define dark monitor
    expect property $monitor video-level 0
    expect picture $monitor at 360 288 black
end

# A channel has this tone at this gain, and no other.
define plays monitor channel hz db
    expect audio $monitor $channel at $hz $db +- 0.1
    expect audio $monitor $channel $db +- 0.1
end

define hears monitor left right db
    plays $monitor left $left $db
    plays $monitor right $right $db
end

# The best mute suppression in the datasheets is 110 dB.
define quiet monitor
    expect audio $monitor both < -110
end

# The tightest video gain in the datasheets is 1.95 to 2.05, so within 1/40.
define measures monitor property value
    expect property $monitor $property $value +- $(value / 40)
end

# A source is known by its colour and its tones. Its options follow.
define encoder options
    source encoder enc pattern=red tone=1000 tone-right=1500 $options
end

define deck options
    source deck vcr pattern=green tone=2000 tone-right=2500 $options
end

define console options
    source console aux pattern=blue tone=3000 tone-right=3500 $options
end

define tuner options
    source tuner tv pattern=white tone=4000 tone-right=4500 $options
end

# The luma of red alone: 0.299 of white.
let grey 76 76 76

# Both ends of each range of IEC 933-1, with its status code.
define reads-slow-switch source shift
    for mv code
    | 0     0
    | 2000  0
    | 4500  1
    | 7000  1
    | 9500  3
    | 12600 3
    # The thresholds are our ruling.
    | 3249  0
    | 3250  1
    | 8249  1
    | 8250  3
        set $source slow-switch $mv
        holds 0x0e $(code << shift)/0x3f
    end
    set $source slow-switch 0
end

# The limits of the output levels are from the electrical characteristics.
define drives-slow-switch register monitor shift
    for code mv tolerance mode status
    | 1 5750  750  16:9 1
    | 0 750   750  off  0
    | 3 11000 1000 4:3  3
    | 2 0     0    off  0
        put $register $code
        expect property $monitor slow-switch $mv +- $tolerance
        expect property $monitor mode $mode
        holds 0x0e $(status << shift)/0x3f
    end
end

# The source is plugged in, and the register holds its port's slow-switch code.
define contends register source pin shift
    for code mv status mistake
    | 0 12000 3 ""
    | 0 0     0 not
    | 1 12000 3 ""
    | 3 6000  3 ""
    | 3 12000 3 ""
    | 3 0     3 not
    | 2 6000  1 not
        put $register $code
        set $source slow-switch $mv
        holds $register $code
        expect log ""
        holds 0x0e $(status << shift)/0x3f
        expect log $mistake contains "$pin is read while both ends drive"
    end
    set $source slow-switch 0
end

# The MAX9526 locks to VIN2, and finds this status in 00h and 01h.
define decodes status0 status1
    i2c max9526 write 0x09 0x42
    step 200ms
    i2c max9526 write 0x00 read any any
    i2c max9526 write 0x00 read $status0 $status1
end
let pal 0x44 0x00
let ntsc 0x44 0x40
let monochrome 0x54/0xfc 0x00
let nothing 0x00/0x44 any
