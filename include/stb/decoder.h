/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The MAX9526's signal path: a waveform to fields and measurements. */
#ifndef STB_DECODER_H
#define STB_DECODER_H

#include "stb/picture.h"

typedef enum StbClockMode {
    STB_CLOCK_AUTO,
    STB_CLOCK_LINE_LOCKED,
    STB_CLOCK_ASYNC,
} StbClockMode;

/* The registers that act before the picture controls. */
typedef struct StbDecoderConfig {
    StbStandardId standard[2]; /* for 625 and for 525 lines */
    bool detect_lines;         /* AUTOD */
    bool is_525;               /* the raster when detect_lines is off */
    StbClockMode clock;
    int pll_hz;            /* PLLBW */
    int restore_ua;        /* DCRESTORE_RANGE */
    int slice;             /* SSLICE, as an ADC code */
    int manual_gain;       /* a row of Table 7, or -1 for the analog AGC */
    int kill_mv;           /* CTHRSH, at the pin; 0 is off */
    bool composite_frozen; /* CMPAGC */
    bool chroma_frozen;    /* CRAGC */
    bool digital_clamp;    /* not D_CLMP_DIS */
    bool no_alias_filter;  /* DISAAFLT */
} StbDecoderConfig;

/* The chip's power-on settings. */
#define STB_DECODER_DEFAULTS                                                   \
    ((StbDecoderConfig){ .standard = { STB_PAL, STB_NTSC },                    \
                         .detect_lines = true,                                 \
                         .pll_hz = 500,                                        \
                         .restore_ua = 12,                                     \
                         .slice = 128,                                         \
                         .manual_gain = -1,                                    \
                         .kill_mv = 25 })

/* What held during one field. Nothing here is latched. */
typedef struct StbMeasurement {
    bool active;          /* there is sync of more than 50 mV at the pin */
    bool valid;           /* the field shows the input, well or badly */
    bool line_locked;     /* HLOCK */
    bool colour_locked;   /* not LSTLCK */
    bool weak_burst;      /* CTHR; the colour kill is left to the caller */
    bool overrange;       /* ADCOVR */
    bool nonstandard;     /* NONSTD */
    bool is_525;          /* L525; it means nothing without line_locked */
    bool copy_protection; /* ACP */
} StbMeasurement;

/* Table 7: the ADC's full scale at the pin, in mV, for each gain code. */
extern const int16_t stb_adc_full_scale_mv[16];

/*
 * ADCOVR leaves out vertical blanking, the first row of a field's picture and
 * all above it, which may hold data, and this many lines at the field's end.
 */
#define STB_ADC_CLOSING_LINES 16
/*
 * With no lock, or on the wrong raster, it cannot tell which lines those are.
 * It then takes more lines out of range than all of them could account for.
 */
#define STB_ADC_BLIND_LINES 100

/* The most samples that the decoder asks for at once. */
#define STB_DECODER_MAX_SAMPLES 700000

typedef struct StbDecoder StbDecoder;

StbDecoder *stb_decoder_new(void);
void stb_decoder_free(StbDecoder *decoder);
void stb_decoder_reset(StbDecoder *decoder);

/* The chroma AGC's gain, where STB_UNITY is 1. A reset makes it 1. */
int32_t stb_decoder_chroma_gain(const StbDecoder *decoder);
void stb_decoder_set_chroma_gain(StbDecoder *decoder, int32_t gain);

/* How many samples it needs to finish the field that it is in. Never 0. */
size_t stb_decoder_wanted(const StbDecoder *decoder);

/*
 * Takes exactly the wanted samples, at a connector's level: the pin sees half.
 * Always fills the measurement and the field's timing. With pixels false the
 * field has no rows, and all later results are the same as with it true. The
 * field's words are valid until the next call. If raw is not NULL it gets the
 * ADC's 10-bit codes at 54 Msps, two for each sample.
 */
void stb_decoder_run(StbDecoder *decoder, const StbDecoderConfig *config,
                     const int16_t *samples, bool pixels, uint16_t *raw,
                     StbMeasurement *measurement, StbField *field);

/*
 * The state between two runs, in a versioned form that is the same on every
 * host. Save returns the bytes used. Load returns NULL, or the reason why the
 * state is impossible, and then leaves the decoder reset.
 */
#define STB_DECODER_MAX_STATE 256
size_t stb_decoder_save(const StbDecoder *decoder, uint8_t *state);
const char *stb_decoder_load(StbDecoder *decoder, const uint8_t *state,
                             size_t size);

/* An analog sync separator, as the switches and the idle input have. */
#define STB_SYNC_WINDOW (40 * 1728)
typedef struct StbSyncPulses {
    int depth_mv; /* 0 if the samples have no line-rate pulses */
    int width_ns;
    int tip_mv;
} StbSyncPulses;
StbSyncPulses stb_sync_measure(const int16_t samples[STB_SYNC_WINDOW]);

#endif
