// A request or reply as frames. Private to this folder.
#pragma once

#include <span>
#include <string>

#include "common/net/socket.h"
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
void append_frames(Message message, Frames& frames);

// Throws Code::damaged.
Message parse_frames(std::span<zmq::message_t> frames);

}  // namespace ckpt::net
