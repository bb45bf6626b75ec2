// Tells transient failures, after which the same request may succeed, from permanent ones.
#pragma once

#include "common/base/error.h"

namespace ckpt::net {

inline bool is_transient(const base::Error& error) {
    return error.code() == base::Code::unreachable || error.code() == base::Code::try_again;
}

}  // namespace ckpt::net
