/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stb/i2c-pcap.h"
#include "qemu/bswap.h"
#include "qemu/error-report.h"
#include "stb/imx6-map.h"

#define PCAP_MAGIC_NS 0xa1b23c4d
#define PCAP_VERSION_MAJOR 2
#define PCAP_VERSION_MINOR 4
#define PCAP_SNAP_LENGTH 65535
#define LINKTYPE_I2C_LINUX 209

/* A packet starts with the bus number and the flags of a struct i2c_msg. */
#define PREFIX_SIZE 5
#define PREFIX_FLAGS 1
#define I2C_M_RD 1

typedef struct PcapHeader {
    uint32_t magic;
    uint16_t version_major;
    uint16_t version_minor;
    uint32_t reserved[2];
    uint32_t snap_length;
    uint32_t link_type;
} PcapHeader;

typedef struct PcapRecord {
    uint32_t seconds;
    uint32_t nanoseconds;
    uint32_t captured_length;
    uint32_t length;
    uint8_t packet[PCAP_SNAP_LENGTH];
} PcapRecord;

struct StbI2cPcap {
    int fd; /* -1 after an error */
    char *path;
    Notifier exit;
    PcapRecord messages[IMX6_I2C_BUSES];
};

static const PcapHeader pcap_header = {
    .magic = PCAP_MAGIC_NS,
    .version_major = PCAP_VERSION_MAJOR,
    .version_minor = PCAP_VERSION_MINOR,
    .snap_length = PCAP_SNAP_LENGTH,
    .link_type = LINKTYPE_I2C_LINUX,
};

/* Unbuffered, so that the file can be read live and survives a kill. */
static void pcap_write(StbI2cPcap *pcap, const void *bytes, size_t size)
{
    if (pcap->fd >= 0 && qemu_write_full(pcap->fd, bytes, size) != size) {
        error_report("i2c-pcap '%s': %s; the capture ends here", pcap->path,
                     strerror(errno));
        close(pcap->fd);
        pcap->fd = -1;
    }
}

void stb_i2c_pcap_byte(StbI2cPcap *pcap, unsigned bus, uint8_t byte)
{
    PcapRecord *message = &pcap->messages[bus];

    if (message->length == 0) {
        int64_t now = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);

        message->seconds = now / NANOSECONDS_PER_SECOND;
        message->nanoseconds = now % NANOSECONDS_PER_SECOND;
        message->packet[0] = bus;
        stl_be_p(message->packet + PREFIX_FLAGS, byte & I2C_M_RD);
        message->length = PREFIX_SIZE;
    }
    if (message->length < PCAP_SNAP_LENGTH) {
        message->packet[message->length] = byte;
    }
    message->length += message->length < INT32_MAX;
}

void stb_i2c_pcap_end(StbI2cPcap *pcap, unsigned bus)
{
    PcapRecord *message = &pcap->messages[bus];

    if (message->length) {
        message->captured_length = MIN(message->length, PCAP_SNAP_LENGTH);
        pcap_write(pcap, message,
                   offsetof(PcapRecord, packet) + message->captured_length);
        message->length = 0;
    }
}

static void pcap_exit(Notifier *notifier, void *data)
{
    for (unsigned bus = 0; bus < IMX6_I2C_BUSES; bus++) {
        stb_i2c_pcap_end(container_of(notifier, StbI2cPcap, exit), bus);
    }
}

/* Any other file could be one of this run's inputs. */
static bool pcap_may_replace(const char *path)
{
    PcapHeader header = { 0 };
    struct stat status;
    bool is_capture;
    int fd;

    if (stat(path, &status) < 0 || !S_ISREG(status.st_mode) ||
        status.st_size == 0) {
        return true;
    }
    fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return false;
    }
    is_capture = read(fd, &header, sizeof(header)) == sizeof(header) &&
                 !memcmp(&header, &pcap_header, sizeof(header));
    close(fd);
    return is_capture;
}

StbI2cPcap *stb_i2c_pcap_open(const char *path, Error **errp)
{
    StbI2cPcap *pcap;
    int fd;

    if (!pcap_may_replace(path)) {
        error_setg(errp,
                   "i2c-pcap '%s': the file exists and is no I2C capture, so "
                   "it is not replaced",
                   path);
        return NULL;
    }
    fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (fd < 0) {
        error_setg_errno(errp, errno, "i2c-pcap '%s'", path);
        return NULL;
    }
    pcap = g_new0(StbI2cPcap, 1);
    pcap->fd = fd;
    pcap->path = g_strdup(path);
    pcap->exit.notify = pcap_exit;
    qemu_add_exit_notifier(&pcap->exit);
    pcap_write(pcap, &pcap_header, sizeof(pcap_header));
    return pcap;
}
