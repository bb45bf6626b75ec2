// The one error type. Thrown inside the product; turned into a status at the C API, on the wire and at exit.
#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <exception>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace ckpt::base {

// The values travel on the wire: add new ones, never renumber.
enum class Code : std::uint16_t {
    failed = 1,            // none of the below
    invalid = 2,           // bad usage, config or argument
    not_found = 3,         // no such job, checkpoint or region
    unavailable = 4,       // out of reach for now
    denied = 5,            // not allowed
    conflict = 6,          // another run holds the job, or has superseded this one
    damaged = 7,           // bytes that fail their hash or cannot be parsed
    no_space = 8,          // a quota or a disk is full
    mismatch = 9,          // a checkpoint does not fit the program that restores it
    try_again = 10,        // nothing is wrong; the same request will be answered shortly
    unreachable = 11,      // no answer came, so the request may or may not have been carried out
    expired = 12,          // a ticket has run out, and the manager may renew it
    exhausted = 13,        // this process has reached one of its limits, such as `ulimit -n`; no peer is at fault
    unknown_request = 14,  // the server has no handler for the request, most likely because it is of an older release
    wrong_protocol = 15,   // the two sides speak different versions of the protocol
};

// The message is for the user: it names the cause and, where there is one, the next step.
class Error : public std::runtime_error {
public:
    Error(Code code, const std::string& message) : std::runtime_error(message), code_(code) {}
    Code code() const { return code_; }

private:
    Code code_;
};

template <typename... Args>
[[noreturn]] void fail(Code code, fmt::format_string<Args...> format, Args&&... args) {
    throw Error(code, fmt::format(format, std::forward<Args>(args)...));
}

// Throws "cannot <action> <subject>: <what errno says>".
[[noreturn]] void fail_errno(std::string_view action, std::string_view subject = {});

// The exception being handled, as an Error. Call it only inside a catch block.
Error current_error();

}  // namespace ckpt::base
