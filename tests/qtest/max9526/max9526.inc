# Steps that the MAX9526's scripts share.

define put reg value
    i2c max9526 write $reg $value
end

define holds reg value
    i2c max9526 write $reg read $value
end

# Waits for lock, and clears what the status registers have latched.
define settle
    step 200ms
    i2c max9526 write 0x00 read any any
end
