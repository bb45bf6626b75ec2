#include "libckpt/store/session.h"

namespace ckpt::store {

Lease& Session::lease() {
    if (!lease_) lease_.emplace(access_);
    return *lease_;
}

base::Error Session::explained(const base::Error& error) const {
    if (error.code() != base::Code::unreachable || client_.was_answered()) return error;
    return {error.code(), fmt::format("cannot reach the manager: {}; is `ckpt manager` running there?", error.what())};
}

}  // namespace ckpt::store
