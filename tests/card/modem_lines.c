/* A stand-in for a serial port's RTS and DTR, which a pseudo-terminal lacks. Preloaded into the
 * program, it answers the three modem-line requests and logs each change to $MODEM_LINES_LOG.
 * With $MODEM_LINES_WELDED set, a line that was raised to transmit never drops. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static int lines = TIOCM_RTS | TIOCM_DTR; /* Linux raises both when it opens a port. */
static int welded;

static int set_lines(int wanted) {
    if (wanted != lines) {
        FILE *log = fopen(getenv("MODEM_LINES_LOG"), "a");
        fprintf(log, "%s%s\n", wanted & TIOCM_RTS ? "RTS" : "---", wanted & TIOCM_DTR ? " DTR" : " ---");
        fclose(log);
    }
    lines = wanted;
    return 0;
}

int ioctl(int fd, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    int *bits = va_arg(arguments, int *);
    va_end(arguments);

    switch (request) {
    case TIOCMGET:
        *bits = lines;
        return 0;
    case TIOCMBIS:
        welded = getenv("MODEM_LINES_WELDED") ? *bits : 0;
        return set_lines(lines | *bits);
    case TIOCMBIC:
        return set_lines((lines & ~*bits) | welded);
    default:
        return syscall(SYS_ioctl, fd, request, bits);
    }
}
