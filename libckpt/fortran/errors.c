#include "libckpt/fortran/errors.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static __thread char own_error[1024];

ckpt_status ckpt_fortran_fail(ckpt_status status, const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(own_error, sizeof own_error, format, arguments);
    va_end(arguments);
    return status;
}

ckpt_status ckpt_fortran_pass(ckpt_status status) {
    if (status < 0) own_error[0] = '\0';
    return status;
}

const char* ckpt_fortran_last_error(size_t* length) {
    const char* error = own_error[0] != '\0' ? own_error : ckpt_last_error();
    *length = strlen(error);
    return error;
}
