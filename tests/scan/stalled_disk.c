/* Preloaded, this holds up the creation of every clip and picture while a file named "stall" is in
 * the working folder, as a hung disk would. */

#define _GNU_SOURCE
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

int open64(const char *path, int flags, ...) {
    va_list arguments;
    va_start(arguments, flags);
    int mode = va_arg(arguments, int);
    va_end(arguments);
    while ((flags & O_EXCL) && strstr(path, "-radio") && access("stall", F_OK) == 0) {
        usleep(10000);
    }
    return openat64(AT_FDCWD, path, flags, mode);
}
