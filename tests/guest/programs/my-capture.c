/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * my-capture FILE FRAMES STATUS: a user's V4L2 program. It writes each frame to
 * the file as it comes, and ends with the status.
 */
#include <err.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#define BUFFERS 4

static int video;

static void ask(unsigned long request, void *argument)
{
    if (ioctl(video, request, argument) < 0) {
        err(1, "ioctl %lx", request);
    }
}

int main(int argc, char **argv)
{
    struct v4l2_requestbuffers request = { BUFFERS, V4L2_BUF_TYPE_VIDEO_CAPTURE,
                                           V4L2_MEMORY_MMAP };
    struct v4l2_buffer buffer = { .type = request.type,
                                  .memory = request.memory };
    int out = argc == 4 ? creat(argv[1], 0644) : -1;
    void *maps[BUFFERS];

    video = open("/dev/capture", O_RDWR);
    if (video < 0 || out < 0) {
        err(1, "cannot open the device or the file");
    }
    ask(VIDIOC_REQBUFS, &request);
    for (buffer.index = 0; buffer.index < BUFFERS; buffer.index++) {
        ask(VIDIOC_QUERYBUF, &buffer);
        maps[buffer.index] = mmap(NULL, buffer.length, PROT_READ, MAP_SHARED,
                                  video, buffer.m.offset);
        ask(VIDIOC_QBUF, &buffer);
    }
    ask(VIDIOC_STREAMON, &buffer.type);
    for (int left = atoi(argv[2]); left; left--) {
        ask(VIDIOC_DQBUF, &buffer);
        if (write(out, maps[buffer.index], buffer.bytesused) !=
            buffer.bytesused) {
            err(1, "%s", argv[1]);
        }
        ask(VIDIOC_QBUF, &buffer);
    }
    return atoi(argv[3]);
}
