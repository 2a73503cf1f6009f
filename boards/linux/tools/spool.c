/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * spool [FRAME-SIZE]: copies standard input to the RAM that Linux was told to
 * leave alone, where the host reads it. Every emulated port is far slower
 * than video. With a size, a frame that equals the one before is left out.
 *
 * The variable "spool", from the kernel's command line, is ADDRESS,SIZE. The
 * first page holds the number of bytes spooled so far, and they follow it.
 */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define HEADER_SIZE 4096
#define CHUNK_SIZE (1 << 20)

/* The spool is mapped as device memory, which allows no unaligned access. */
typedef struct Block {
    uint32_t words[8];
} Block;

typedef struct Spool {
    int fd;
    uint64_t data; /* physical address */
    uint64_t capacity;
    volatile uint32_t *length;
} Spool;

static void *spool_map(const Spool *spool, uint64_t address, size_t size)
{
    void *map = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, spool->fd,
                     (off_t)address);

    if (map == MAP_FAILED) {
        err(1, "cannot map /dev/mem");
    }
    return map;
}

static void spool_open(Spool *spool)
{
    const char *spec = getenv("spool");
    unsigned long long address, size;

    if (!spec || sscanf(spec, "%llx,%llx", &address, &size) != 2 ||
        size <= HEADER_SIZE) {
        errx(1, "the kernel's command line lacks spool=ADDRESS,SIZE");
    }
    spool->fd = open("/dev/mem", O_RDWR);
    if (spool->fd < 0) {
        err(1, "cannot open /dev/mem");
    }
    spool->data = address + HEADER_SIZE;
    spool->capacity = size - HEADER_SIZE;
    spool->length = spool_map(spool, address, HEADER_SIZE);
    *spool->length = 0;
}

static void spool_append(Spool *spool, const void *bytes, size_t size)
{
    uint32_t length = *spool->length;
    size_t skip = length % HEADER_SIZE;
    char *window;

    if (size > spool->capacity - length) {
        errx(1, "full after %u bytes", length);
    }
    window = spool_map(spool, spool->data + length - skip, skip + size);
    for (size_t i = 0; i * sizeof(Block) < size; i++) {
        ((Block *)(window + skip))[i] = ((const Block *)bytes)[i];
    }
    munmap(window, skip + size);
    *spool->length = length + size;
}

int main(int argc, char **argv)
{
    size_t size = argc > 1 ? strtoul(argv[1], NULL, 0) : CHUNK_SIZE, got;
    char *chunk = malloc(size), *last = malloc(size);
    Spool spool;

    if (argc > 2 || !size || size % sizeof(Block) || !chunk || !last) {
        errx(2, "usage: spool [FRAME-SIZE, a multiple of 32]");
    }
    spool_open(&spool);
    fcntl(STDIN_FILENO, F_SETPIPE_SZ, CHUNK_SIZE);
    setvbuf(stdin, NULL, _IONBF, 0);
    while ((got = fread(chunk, 1, size, stdin))) {
        char *spare = last;

        if (argc == 1 || !*spool.length || memcmp(chunk, last, got) != 0) {
            spool_append(&spool, chunk, got);
        }
        last = chunk;
        chunk = spare;
    }
    return ferror(stdin);
}
