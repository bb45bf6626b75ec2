#include "common/net/message.h"

#include "common/base/units.h"

namespace ckpt::net {

void append_frames(Message message, Frames& frames) {
    const std::size_t largest = std::max(message.body.size(), message.bulk.view.size());
    if (largest >= max_frame_bytes - base::KiB) {
        base::fail(base::Code::invalid, "a message of {} is over the limit of {}", base::format_size(largest),
                   base::format_size(max_frame_bytes));
    }
    message.envelope.protocol = protocol_version;
    frames.emplace_back(encode(message.envelope));
    frames.emplace_back(message.body);
    if (!message.bulk.view.empty()) frames.push_back(frame_of(message.bulk));
}

Message parse_frames(std::span<zmq::message_t> frames) {
    if (frames.size() != 2 && frames.size() != 3) {
        base::fail(base::Code::damaged, "a message has {} frames", frames.size());
    }
    Message message{schemas::decode<schemas::Envelope>(view_of(frames[0])), frames[1].to_string()};
    if (frames.size() == 3) {
        const auto owner = std::make_shared<const zmq::message_t>(std::move(frames[2]));
        message.bulk = {owner, view_of(*owner)};
    }
    return message;
}

}  // namespace ckpt::net
