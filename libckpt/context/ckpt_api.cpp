// The C functions of <ckpt/ckpt.h>: they check pointers, and turn exceptions into statuses.
#include <ckpt/ckpt.h>

#include "libckpt/context/context.h"

struct ckpt_context : ckpt::context::Context {
    using Context::Context;
};

namespace {

using ckpt::base::Code;

thread_local std::string last_error;

ckpt_status status_of(Code code) {
    switch (code) {
        case Code::invalid:
            return CKPT_ERROR_INVALID;
        case Code::not_found:
            return CKPT_ERROR_NOT_FOUND;
        case Code::unavailable:
        case Code::unreachable:
        case Code::try_again:
        case Code::no_space:
            return CKPT_ERROR_UNAVAILABLE;
        case Code::denied:
            return CKPT_ERROR_DENIED;
        case Code::conflict:
            return CKPT_ERROR_CONFLICT;
        case Code::mismatch:
            return CKPT_ERROR_MISMATCH;
        default:
            return CKPT_ERROR;
    }
}

template <typename Call>
ckpt_status guarded(Call call) noexcept {
    try {
        if constexpr (std::is_void_v<decltype(call())>) {
            call();
            return CKPT_OK;
        } else {
            return call();
        }
    } catch (...) {
        try {
            const ckpt::base::Error error = ckpt::base::current_error();
            last_error = error.what();
            return status_of(error.code());
        } catch (...) {
            return CKPT_ERROR;  // no memory even for the message
        }
    }
}

template <typename T>
T* not_null(T* pointer, const char* what) {
    if (pointer == nullptr) ckpt::base::fail(Code::invalid, "the {} is NULL", what);
    return pointer;
}

// A program that ignores ckpt_open's failure should still be able to print its cause.
ckpt_context& opened(ckpt_context* context) {
    constexpr std::string_view no_context = "the context is NULL";
    if (context != nullptr) return *context;
    if (last_error.starts_with(no_context)) throw ckpt::base::Error(Code::invalid, last_error);
    ckpt::base::fail(Code::invalid, "{}{}{}", no_context,
                     last_error.empty() ? "" : "; the error before was: ", last_error);
}

}  // namespace

ckpt_status ckpt_open(const char* options, ckpt_context** out) {
    return guarded([&] {
        *not_null(out, "place for the context") = nullptr;
        *out = new ckpt_context(options != nullptr ? options : "");
    });
}

ckpt_status ckpt_protect(ckpt_context* context, const char* name, void* data, size_t count, ckpt_type type) {
    return guarded([&] { opened(context).regions().protect(not_null(name, "region's name"), data, count, type); });
}

ckpt_status ckpt_unprotect(ckpt_context* context, const char* name) {
    return guarded([&] { opened(context).regions().unprotect(not_null(name, "region's name")); });
}

ckpt_status ckpt_stored_count(ckpt_context* context, const char* name, size_t* count) {
    return guarded([&] {
        *not_null(count, "place for the count") = 0;
        const std::optional<std::size_t> stored = opened(context).stored_count(not_null(name, "region's name"));
        *count = stored.value_or(0);
        return stored ? CKPT_OK : CKPT_FRESH;
    });
}

ckpt_status ckpt_restore(ckpt_context* context) {
    return guarded([&] { return opened(context).restore() ? CKPT_OK : CKPT_FRESH; });
}

ckpt_status ckpt_step(ckpt_context* context) {
    return guarded([&] { opened(context).step(); });
}

ckpt_status ckpt_save(ckpt_context* context) {
    return guarded([&] { opened(context).save(); });
}

ckpt_status ckpt_wait(ckpt_context* context) {
    return guarded([&] { opened(context).wait(); });
}

ckpt_status ckpt_close(ckpt_context* context) {
    const std::unique_ptr<ckpt_context> owned(context);
    return context != nullptr ? ckpt_wait(context) : CKPT_OK;
}

const char* ckpt_last_error() {
    return last_error.c_str();
}
