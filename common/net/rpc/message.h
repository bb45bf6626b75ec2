// A request or reply as a ZeroMQ frame. Private to this folder.
#pragma once

#include <string>

#include "common/net/rpc/socket.h"
#include "schemas/envelope.h"

namespace ckpt::net {

// Goes up only when a change cannot be made by adding fields and requests.
constexpr std::uint16_t protocol_version = 1;

struct Message {
    schemas::Envelope envelope{};
    std::string body{};
    base::SharedBytes bulk{};
};

// Stamps the protocol version. Throws Code::invalid for a message over the size limit.
zmq::message_t to_frame(const Message& message, std::span<const base::SharedBytes> more_bulk = {},
                        std::uint16_t protocol = protocol_version);

// Throws Code::damaged.
Message parse_frame(zmq::message_t frame);

}  // namespace ckpt::net
