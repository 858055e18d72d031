// Process exit.
#include "linux.h"
#include "runtime.h"

_Noreturn void exit(int status) {
    fflush(stdout);
    fflush(stderr);
    for (;;)
        linux_call(LINUX_EXIT, status, 0, 0);
}
