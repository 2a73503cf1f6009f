/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The markers are those of ITU-T T.81, and MPF is CIPA DC-007. */
#include "jpeg.h"

enum {
    SOF0 = 0xc0,
    SOF3 = 0xc3,
    DHT = 0xc4,
    JPG = 0xc8,
    DAC = 0xcc,
    SOF15 = 0xcf,
    RST0 = 0xd0,
    RST7 = 0xd7,
    SOI = 0xd8,
    EOI = 0xd9,
    SOS = 0xda,
    APP1 = 0xe1,
    APP2 = 0xe2,
    PREFIX = 0xff,
};

/* The most padding or text that Motion JPEG has between its frames. */
#define MAX_FILLER 65536

typedef struct Reader {
    StbMediaFile *file;
    int64_t at;
    int64_t start, end; /* of the block, in the file */
    uint8_t block[16384];
} Reader;

typedef struct Image {
    int coding;    /* its first SOF marker, or 0 */
    uint32_t size; /* its height and width */
    bool has_tags; /* EXIF or XMP */
    bool has_mpf;  /* it says that more pictures belong to it */
    int last;      /* the marker that ended it, or -1 at the end of the file */
} Image;

static int read_byte(Reader *r)
{
    if (r->at < r->start || r->at >= r->end) {
        gssize done =
            stb_media_read(r->file, r->at, r->block, sizeof(r->block));

        if (done <= 0) {
            return -1;
        }
        r->start = r->at;
        r->end = r->at + done;
    }
    return r->block[r->at++ - r->start];
}

static uint32_t read_number(Reader *r, int bytes)
{
    uint32_t value = 0;

    while (bytes--) {
        value = value << 8 | (uint8_t)read_byte(r);
    }
    return value;
}

/* Passes over coded data, with its stuffed bytes and restart markers. */
static int read_marker(Reader *r)
{
    int before = 0, byte;

    while ((byte = read_byte(r)) >= 0 &&
           (before != PREFIX || byte < SOF0 || byte == PREFIX ||
            (byte >= RST0 && byte <= RST7))) {
        before = byte;
    }
    return byte;
}

static bool is_frame_header(int marker)
{
    return marker <= SOF15 && marker != DHT && marker != JPG && marker != DAC;
}

/* Reads on from just after SOI. */
static Image read_image(Reader *r)
{
    Image image = { 0 };

    while ((image.last = read_marker(r)) >= 0 && image.last != EOI &&
           image.last != SOI && (image.last != SOS || image.coding)) {
        int64_t next = r->at;

        next += read_number(r, 2);
        if (is_frame_header(image.last) && !image.coding) {
            image.coding = image.last;
            read_byte(r); /* the precision */
            image.size = read_number(r, 4);
        } else if (image.last == APP2) {
            image.has_mpf |=
                read_number(r, 4) == ('M' << 24 | 'P' << 16 | 'F' << 8);
        }
        image.has_tags |= image.last == APP1;
        r->at = next;
    }
    return image;
}

static bool another_frame_follows(Reader *r, const Image *first)
{
    for (int i = 0, before = 0; i < MAX_FILLER; i++) {
        int byte = read_byte(r);

        if (before == PREFIX && byte == SOI) {
            return read_image(r).size == first->size;
        }
        if (byte < 0 || (byte && byte != PREFIX && !g_ascii_isprint(byte) &&
                         !g_ascii_isspace(byte))) {
            break;
        }
        before = byte;
    }
    return false;
}

/* A tagged picture with just one more of its size has a gain or depth map. */
static bool is_motion(Reader *r, const Image *first)
{
    return !first->has_mpf && another_frame_follows(r, first) &&
           (!first->has_tags || another_frame_follows(r, first));
}

StbJpeg stb_jpeg_inspect(StbMediaFile *file)
{
    Reader r = { file };
    StbJpeg jpeg = { 0 };
    Image image;
    int64_t end;

    if (stb_media_size(file) < 0 ||
        read_number(&r, 3) != (PREFIX << 16 | SOI << 8 | PREFIX)) {
        return jpeg;
    }
    r.at--;
    image = read_image(&r);
    end = r.at;
    jpeg.width = image.size & UINT16_MAX;
    jpeg.height = image.size >> 16;
    jpeg.truncated = image.last < 0;
    jpeg.exotic = image.coding > SOF3;
    if (image.last == EOI && image.coding && !is_motion(&r, &image)) {
        jpeg.photo_size = end;
    }
    return jpeg;
}
