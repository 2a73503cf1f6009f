/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * show: draws the frames that "capture" writes on the guest's screen, and
 * passes them on if standard output is a pipe. The IPU converts the colours.
 * The last frame stays up until the program is killed.
 */
#include <drm/drm.h>
#include <drm/drm_fourcc.h>
#include <err.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define CALL(fd, request, arg)                                                 \
    do {                                                                       \
        if (ioctl(fd, request, arg) < 0) {                                     \
            err(1, #request);                                                  \
        }                                                                      \
    } while (0)

#define UYVY_BITS 16

typedef struct Screen {
    int fd;
    uint32_t connector;
    struct drm_mode_crtc crtc;
    struct drm_mode_create_dumb buffer;
    uint8_t *pixels;
} Screen;

static int open_device(const char *path)
{
    int fd = open(path, O_RDWR);

    if (fd < 0) {
        err(1, "cannot open %s", path);
    }
    return fd;
}

/* The boards have one CRTC, one connector and one mode. */
static void screen_find_mode(Screen *screen)
{
    struct drm_mode_card_res card = {
        .crtc_id_ptr = (uintptr_t)&screen->crtc.crtc_id,
        .connector_id_ptr = (uintptr_t)&screen->connector,
        .count_crtcs = 1,
        .count_connectors = 1,
    };
    struct drm_mode_get_connector connector = { 0 };

    CALL(screen->fd, DRM_IOCTL_MODE_GETRESOURCES, &card);
    /* The first call probes for modes, and the second fetches them. */
    for (unsigned modes = 0; modes < 2; modes++) {
        connector = (struct drm_mode_get_connector){
            .connector_id = screen->connector,
            .modes_ptr = (uintptr_t)&screen->crtc.mode,
            .count_modes = modes,
        };
        CALL(screen->fd, DRM_IOCTL_MODE_GETCONNECTOR, &connector);
    }
    if (connector.count_modes != 1) {
        errx(1, "the display has %u modes, not one", connector.count_modes);
    }
    screen->crtc.mode_valid = 1;
    screen->crtc.set_connectors_ptr = (uintptr_t)&screen->connector;
    screen->crtc.count_connectors = 1;
}

static void screen_allocate(Screen *screen)
{
    struct drm_mode_map_dumb map = { 0 };
    struct drm_mode_fb_cmd2 fb = { .pixel_format = DRM_FORMAT_UYVY };

    screen->buffer.width = fb.width = screen->crtc.mode.hdisplay;
    screen->buffer.height = fb.height = screen->crtc.mode.vdisplay;
    screen->buffer.bpp = UYVY_BITS;
    CALL(screen->fd, DRM_IOCTL_MODE_CREATE_DUMB, &screen->buffer);

    fb.handles[0] = map.handle = screen->buffer.handle;
    fb.pitches[0] = screen->buffer.pitch;
    CALL(screen->fd, DRM_IOCTL_MODE_ADDFB2, &fb);
    screen->crtc.fb_id = fb.fb_id;

    CALL(screen->fd, DRM_IOCTL_MODE_MAP_DUMB, &map);
    screen->pixels = mmap(NULL, screen->buffer.size, PROT_WRITE, MAP_SHARED,
                          screen->fd, (off_t)map.offset);
    if (screen->pixels == MAP_FAILED) {
        err(1, "cannot map the frame buffer");
    }
}

/* A frame of 480 lines is stretched by repeating lines. */
static void screen_draw(Screen *screen, const uint8_t *frame,
                        const struct v4l2_pix_format *format)
{
    size_t pitch = screen->buffer.pitch, stride = format->bytesperline;

    for (unsigned y = 0; y < screen->buffer.height; y++) {
        memcpy(screen->pixels + y * pitch,
               frame + y * format->height / screen->buffer.height * stride,
               stride < pitch ? stride : pitch);
    }
}

int main(void)
{
    Screen screen = { .fd = open_device("/dev/dri/card0") };
    struct v4l2_format format = { .type = V4L2_BUF_TYPE_VIDEO_CAPTURE };
    int capture = open_device("/dev/capture");
    struct stat out;
    uint8_t *frame;
    size_t size;

    CALL(capture, VIDIOC_G_FMT, &format);
    close(capture);
    size = format.fmt.pix.sizeimage;
    frame = calloc(1, size);
    if (!frame || fstat(STDOUT_FILENO, &out) < 0) {
        err(1, "cannot start");
    }
    screen_find_mode(&screen);
    screen_allocate(&screen);
    /* Before any frame is waiting: this takes a few fields. */
    CALL(screen.fd, DRM_IOCTL_MODE_SETCRTC, &screen.crtc);

    fcntl(STDIN_FILENO, F_SETPIPE_SZ, size);
    while (fread(frame, size, 1, stdin)) {
        screen_draw(&screen, frame, &format.fmt.pix);
        if (S_ISFIFO(out.st_mode) && !fwrite(frame, size, 1, stdout)) {
            err(1, "cannot pass a frame on");
        }
    }

    /* Closing the device would blank the screen, so a child keeps it open. */
    fclose(stdout);
    if (fork() == 0) {
        pause();
    }
    free(frame);
    return 0;
}
