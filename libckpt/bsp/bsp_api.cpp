// The C functions of <bsp.h>, once with int and once with MulticoreBSP's types.
#include <bsp.h>

#include <cstdarg>
#include <cstdio>
#include <limits>
#include <string>

#include "common/base/error.h"
#include "common/base/text.h"
#include "libckpt/bsp/process.h"

namespace {

using ckpt::bsp::Process;
using ckpt::bsp::Superstep;
namespace base = ckpt::base;

// BSPlib has no way to return an error.
template <typename Work>
auto or_stop(const char* call, Work work) {
    try {
        return work(Process::instance());
    } catch (const std::exception&) {
        Process::stop_in(call, base::current_error().what());
    }
}

template <typename Work>
auto in_superstep(const char* call, Work work) {
    return or_stop(call, [&](Process& process) { return work(process.superstep()); });
}

template <typename T>
T& required(T* pointer) {
    if (pointer == nullptr) base::fail(base::Code::invalid, "an argument is NULL");
    return *pointer;
}

template <typename T>
T narrowed(std::uint64_t value) {
    if (value > static_cast<std::uint64_t>(std::numeric_limits<T>::max())) {
        base::fail(base::Code::invalid, "{} is too large for its result; `bspcc --mcbsp` has 64-bit sizes", value);
    }
    return static_cast<T>(value);
}

void begin(std::int64_t most_processes) {
    or_stop("bsp_begin", [&](Process& process) { process.begin(most_processes); });
}

void push_reg(const void* address, std::int64_t size) {
    in_superstep("bsp_push_reg", [&](Superstep& step) { step.push_reg(address, size); });
}

void put(const char* call, std::int64_t pid, const void* source, void* destination, std::int64_t offset,
         std::int64_t size) {
    in_superstep(call, [&](Superstep& step) { step.put(pid, source, destination, offset, size); });
}

void get(const char* call, std::int64_t pid, const void* source, std::int64_t offset, void* destination,
         std::int64_t size) {
    in_superstep(call, [&](Superstep& step) { step.get(pid, source, offset, destination, size); });
}

template <typename Size>
void set_tag_size(Size* size) {
    in_superstep("bsp_set_tagsize",
                 [&](Superstep& step) { *size = narrowed<Size>(step.set_tag_size(required(size))); });
}

void send(std::int64_t pid, const void* tag, const void* payload, std::int64_t size) {
    in_superstep("bsp_send", [&](Superstep& step) { step.send(pid, tag, payload, size); });
}

template <typename Count, typename Size>
void queue_size(Count* messages, Size* payload_bytes) {
    in_superstep("bsp_qsize", [&](Superstep& step) {
        if (messages != nullptr) *messages = narrowed<Count>(step.mail().queue.size());
        if (payload_bytes != nullptr) *payload_bytes = narrowed<Size>(step.mail().queue.payload_bytes());
    });
}

template <typename Size>
void get_tag(Size* status, void* tag) {
    in_superstep("bsp_get_tag", [&](Superstep& step) {
        const std::optional<std::uint64_t> size = step.get_tag(tag);
        required(status) = size ? narrowed<Size>(*size) : static_cast<Size>(-1);
    });
}

void move(void* payload, std::int64_t size) {
    in_superstep("bsp_move", [&](Superstep& step) { step.move(payload, size); });
}

template <typename Size>
Size move_in_place(void** tag, void** payload) {
    return in_superstep("bsp_hpmove", [&](Superstep& step) {
        if (step.mail().queue.size() == 0) return static_cast<Size>(-1);
        const auto message = step.mail().queue.pop();
        if (tag != nullptr) *tag = const_cast<std::byte*>(message.tag.data());
        required(payload) = const_cast<std::byte*>(message.payload.data());
        return narrowed<Size>(message.payload.size());
    });
}

}  // namespace

void bsp_init(void (*parallel_part)(), int /*argc*/, char** /*argv*/) {
    or_stop("bsp_init", [&](Process& process) { process.init(parallel_part); });
}

void bsp_end() {
    or_stop("bsp_end", [](Process& process) { process.end(); });
}

void bsp_abort(const char* format, ...) {
    // The buffer is static, because running out of memory is a common reason to be here.
    static char message[16 * base::KiB];
    std::va_list arguments;
    va_start(arguments, format);
    if (format != nullptr) std::vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    Process::stop_in("bsp_abort", base::trim(message));
}

double bsp_time() {
    return or_stop("bsp_time", [](Process& process) { return base::to_seconds(process.elapsed()); });
}

void bsp_sync() {
    or_stop("bsp_sync", [](Process& process) { process.sync(); });
}

void bsp_pop_reg(const void* address) {
    in_superstep("bsp_pop_reg", [&](Superstep& step) { step.pop_reg(address); });
}

// The fourteen functions whose types differ. The unbuffered forms may copy at any time up to the sync, so the
// buffered ones serve for them.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types
#define DEFINE_TYPED_FUNCTIONS(prefix, Pid, Size)                                                                      \
    extern "C" CKPT_BSP_API void prefix##begin(Pid most_processes) {                                                   \
        begin(most_processes);                                                                                         \
    }                                                                                                                  \
    extern "C" CKPT_BSP_API Pid prefix##nprocs() {                                                                     \
        return or_stop("bsp_nprocs", [](Process& process) { return process.peers().size(); });                         \
    }                                                                                                                  \
    extern "C" CKPT_BSP_API Pid prefix##pid() {                                                                        \
        return or_stop("bsp_pid", [](Process& process) { return process.peers().rank(); });                            \
    }                                                                                                                  \
    extern "C" CKPT_BSP_API void prefix##push_reg(const void* address, Size size) {                                    \
        push_reg(address, size);                                                                                       \
    }                                                                                                                  \
    extern "C" CKPT_BSP_API void prefix##put(Pid pid, const void* source, void* destination, Size offset, Size size) { \
        put("bsp_put", pid, source, destination, offset, size);                                                        \
    }                                                                                                                  \
    extern "C" CKPT_BSP_API void prefix##hpput(Pid pid, const void* source, void* destination, Size offset,            \
                                               Size size) {                                                            \
        put("bsp_hpput", pid, source, destination, offset, size);                                                      \
    }                                                                                                                  \
    extern "C" CKPT_BSP_API void prefix##get(Pid pid, const void* source, Size offset, void* destination, Size size) { \
        get("bsp_get", pid, source, offset, destination, size);                                                        \
    }                                                                                                                  \
    extern "C" CKPT_BSP_API void prefix##hpget(Pid pid, const void* source, Size offset, void* destination,            \
                                               Size size) {                                                            \
        get("bsp_hpget", pid, source, offset, destination, size);                                                      \
    }                                                                                                                  \
    extern "C" CKPT_BSP_API void prefix##set_tagsize(Size* size) {                                                     \
        set_tag_size(size);                                                                                            \
    }                                                                                                                  \
    extern "C" CKPT_BSP_API void prefix##send(Pid pid, const void* tag, const void* payload, Size size) {              \
        send(pid, tag, payload, size);                                                                                 \
    }                                                                                                                  \
    extern "C" CKPT_BSP_API void prefix##qsize(Pid* messages, Size* payload_bytes) {                                   \
        queue_size(messages, payload_bytes);                                                                           \
    }                                                                                                                  \
    extern "C" CKPT_BSP_API void prefix##get_tag(Size* status, void* tag) {                                            \
        get_tag(status, tag);                                                                                          \
    }                                                                                                                  \
    extern "C" CKPT_BSP_API void prefix##move(void* payload, Size size) {                                              \
        move(payload, size);                                                                                           \
    }                                                                                                                  \
    extern "C" CKPT_BSP_API Size prefix##hpmove(void** tag, void** payload) {                                          \
        return move_in_place<Size>(tag, payload);                                                                      \
    }
// NOLINTEND(bugprone-macro-parentheses)

DEFINE_TYPED_FUNCTIONS(bsp_, int, int)
DEFINE_TYPED_FUNCTIONS(mcbsp_, unsigned, size_t)
