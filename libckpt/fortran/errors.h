/* Errors that the Fortran module finds itself, beside those of libckpt. */
#pragma once

#include <ckpt/ckpt.h>

/* Makes this the thread's last error, and returns the status. */
__attribute__((format(printf, 2, 3))) ckpt_status ckpt_fortran_fail(ckpt_status status, const char* format, ...);

/* Every status from libckpt passes through here, so that the later of the two kinds of error is the one reported. */
ckpt_status ckpt_fortran_pass(ckpt_status status);

const char* ckpt_fortran_last_error(size_t* length);
