// The C functions of <ckpt/ckpt.h>: they check pointers, and turn exceptions into statuses.
#include <ckpt/ckpt.h>

#include "libckpt/bsp/team.h"
#include "libckpt/context/context.h"
#include "libckpt/team/foreign_team.h"

struct ckpt_context : ckpt::context::Context {
    using Context::Context;
};

namespace {

using ckpt::base::Code;
using ckpt::regions::Element;
using ckpt::regions::Region;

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

template <typename Describe>
ckpt_status protect(ckpt_context* context, const char* name, ckpt_type type, Describe describe) {
    return guarded([&] {
        opened(context);
        not_null(name, "region's name");
        context->protect(name, describe(context->types().at(type)));
    });
}

}  // namespace

ckpt_status ckpt_open(const char* options, ckpt_context** out) {
    return guarded([&] {
        *not_null(out, "place for the context") = nullptr;
        *out = new ckpt_context(ckpt::bsp::make_team(), nullptr, options != nullptr ? options : "");
    });
}

ckpt_status ckpt_transport_open(const ckpt_transport* workers, const ckpt_transport* everyone, const char* options,
                                ckpt_context** out) {
    return guarded([&] {
        if (out != nullptr) *out = nullptr;
        auto team = ckpt::team::make_foreign_team(*not_null(workers, "transport"));
        auto parity = everyone != nullptr
                          ? std::make_unique<ckpt::memory::ParityRanks>(ckpt::team::make_foreign_team(*everyone))
                          : nullptr;
        not_null(out, "place for the context");
        *out = new ckpt_context(std::move(team), std::move(parity), options != nullptr ? options : "");
    });
}

ckpt_status ckpt_transport_hold_parity(const ckpt_transport* everyone, unsigned workers) {
    return guarded(
        [&] { ckpt::memory::hold_parity(*ckpt::team::make_foreign_team(*not_null(everyone, "transport")), workers); });
}

ckpt_status ckpt_get_rank(ckpt_context* context, int* rank, int* size) {
    return guarded([&] {
        const ckpt::team::Team& team = opened(context).team();
        if (rank != nullptr) *rank = static_cast<int>(team.rank());
        if (size != nullptr) *size = static_cast<int>(team.size());
    });
}

ckpt_status ckpt_protect(ckpt_context* context, const char* name, void* data, size_t count, ckpt_type type) {
    return protect(context, name, type,
                   [&](const Element& element) { return Region::of_count(name, data, element, count, CKPT_OWN); });
}

ckpt_status ckpt_protect_shared(ckpt_context* context, const char* name, void* data, size_t count, ckpt_type type) {
    return protect(context, name, type,
                   [&](const Element& element) { return Region::of_count(name, data, element, count, CKPT_SHARED); });
}

ckpt_status ckpt_protect_array(ckpt_context* context, const char* name, void* data, const ckpt_array* array,
                               ckpt_type type) {
    return protect(context, name, type, [&](const Element& element) {
        return Region::of_array(name, data, element, *not_null(array, "array's layout"));
    });
}

ckpt_status ckpt_protect_dynamic(ckpt_context* context, const char* name, const ckpt_callbacks* callbacks,
                                 ckpt_scope scope, ckpt_type type) {
    return protect(context, name, type, [&](const Element& element) {
        not_null(not_null(callbacks, "set of callbacks")->locate, "locate callback");
        not_null(callbacks->resize, "resize callback");
        Region region = Region::of_count(name, nullptr, element, 0, scope);
        region.callbacks = *callbacks;
        return region;
    });
}

ckpt_status ckpt_protect_path(ckpt_context* context, const char* name, const char* path) {
    return guarded([&] { opened(context).protect_path(not_null(name, "name"), not_null(path, "path")); });
}

ckpt_status ckpt_define_struct(ckpt_context* context, const ckpt_field* fields, size_t count, size_t size,
                               ckpt_type* type) {
    return guarded([&] {
        not_null(type, "place for the type");
        *type = opened(context).types().define_struct({not_null(fields, "list of fields"), count}, size);
    });
}

ckpt_status ckpt_unprotect(ckpt_context* context, const char* name) {
    return guarded([&] { opened(context).unprotect(not_null(name, "region's name")); });
}

ckpt_status ckpt_stored_count(ckpt_context* context, const char* name, size_t* count) {
    return guarded([&] {
        *not_null(count, "place for the count") = 0;
        const auto stored = opened(context).stored_shape(not_null(name, "region's name"));
        if (stored) *count = ckpt::regions::count_cells(*stored);
        return stored ? CKPT_OK : CKPT_FRESH;
    });
}

ckpt_status ckpt_stored_shape(ckpt_context* context, const char* name, int* dims, size_t* shape) {
    return guarded([&] {
        *not_null(dims, "place for the dimensions") = 0;
        not_null(shape, "place for the shape");
        const auto stored = opened(context).stored_shape(not_null(name, "region's name"));
        if (!stored) return CKPT_FRESH;
        if (stored->size() > CKPT_MAX_DIMS) ckpt::base::fail(Code::damaged, "the region has too many dimensions");
        *dims = static_cast<int>(std::copy(stored->begin(), stored->end(), shape) - shape);
        return CKPT_OK;
    });
}

ckpt_status ckpt_restore(ckpt_context* context) {
    return guarded([&] { return opened(context).restore() ? CKPT_OK : CKPT_FRESH; });
}

ckpt_status ckpt_step(ckpt_context* context) {
    return guarded([&] { return opened(context).step() ? CKPT_STOP : CKPT_OK; });
}

ckpt_status ckpt_save(ckpt_context* context) {
    return guarded([&] { return opened(context).save() ? CKPT_STOP : CKPT_OK; });
}

ckpt_status ckpt_save_memory(ckpt_context* context) {
    return guarded([&] { opened(context).save_memory(); });
}

ckpt_status ckpt_wait(ckpt_context* context) {
    return guarded([&] { opened(context).wait(); });
}

ckpt_status ckpt_close(ckpt_context* context) {
    const std::unique_ptr<ckpt_context> owned(context);
    return context != nullptr ? guarded([&] { context->wait_alone(); }) : CKPT_OK;
}

const char* ckpt_last_error() {
    return last_error.c_str();
}
