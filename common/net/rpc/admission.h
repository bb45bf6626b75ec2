// Admission control: limits a server's number of connections and the rate of requests on each. It does no I/O.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "common/base/clock.h"

namespace ckpt::net {

struct CallerLimits {
    std::size_t connections = 0;
    unsigned requests_per_second = 0;  // on each connection
};

class Admission {
public:
    // ZeroMQ does not say when a connection closes, so `is_open` is asked now and then.
    Admission(CallerLimits limits, std::function<bool(const std::string& connection)> is_open)
        : limits_(limits), is_open_(std::move(is_open)) {}

    // Throws Code::unreachable for a new connection that is one too many, and Code::try_again for a request that
    // comes too soon.
    void admit(const std::string& connection, base::Time now);

private:
    struct Second {
        base::Time start;
        unsigned requests = 0;
    };

    void forget_closed(base::Time now);

    CallerLimits limits_;
    std::function<bool(const std::string&)> is_open_;
    std::map<std::string, Second> connections_;
    std::size_t open_at_last_count_ = 0;
    base::Time last_count_{};
};

}  // namespace ckpt::net
