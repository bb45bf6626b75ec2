#pragma once

#include <type_traits>
#include <utility>
#include <variant>

#include "common/base/error.h"

namespace ckpt::base {

// A value or an Error, for callbacks, where an exception has no caller to reach.
template <typename T>
class Result {
public:
    Result(T value) : state_(std::move(value)) {}
    Result(Error error) : state_(std::move(error)) {}

    bool ok() const { return state_.index() == 0; }
    const Error& error() const { return std::get<1>(state_); }

    // Throws the error, if this is one.
    const T& value() const {
        if (!ok()) throw Error(error());
        return std::get<0>(state_);
    }
    T& value() { return const_cast<T&>(std::as_const(*this).value()); }

private:
    std::variant<T, Error> state_;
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
