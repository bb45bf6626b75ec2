#pragma once

#include <optional>
#include <type_traits>
#include <utility>
#include <variant>

#include "common/base/error.h"

namespace ckpt::base {

// A value or an Error, for callbacks, where an exception has no caller to reach.
template <typename T>
class Result {
public:
    Result(T value) : value_(std::move(value)) {}
    Result(Error error) : error_(std::move(error)) {}

    bool ok() const { return !error_.has_value(); }
    const Error& error() const { return error_.value(); }

    // Throws the error, if this is one.
    const T& value() const {
        if (!ok()) throw Error(error());
        return *value_;
    }
    T& value() { return const_cast<T&>(std::as_const(*this).value()); }

private:
    // Exactly one is set. A std::variant would say so, but takes several times as long to compile for each T.
    std::optional<T> value_;
    std::optional<Error> error_;
};

// Runs `work` and captures what it returns or throws.
template <typename Work>
auto capture(Work&& work) {
    using Value = decltype(work());
    using Captured = Result<std::conditional_t<std::is_void_v<Value>, std::monostate, Value>>;
    try {
        if constexpr (std::is_void_v<Value>) {
            work();
            return Captured(std::monostate());
        } else {
            return Captured(work());
        }
    } catch (...) {
        return Captured(current_error());
    }
}

}  // namespace ckpt::base
