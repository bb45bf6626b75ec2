#include "common/net/rpc/message.h"

#include <boost/endian/arithmetic.hpp>
#include <cstring>

#include "common/base/byte_parts.h"
#include "common/base/limits.h"
#include "common/base/units.h"

namespace ckpt::net {
namespace {

// The frame starts with this. The envelope and the body follow, and the rest is bulk bytes.
struct Sizes {
    boost::endian::little_uint32_t envelope{};
    boost::endian::little_uint32_t body{};
};

}  // namespace

zmq::message_t to_frame(const Message& message, std::span<const base::SharedBytes> more_bulk, std::uint16_t protocol) {
    schemas::Envelope stamped = message.envelope;
    stamped.protocol = protocol;
    const std::string envelope = encode(stamped);
    const Sizes sizes{static_cast<std::uint32_t>(envelope.size()), static_cast<std::uint32_t>(message.body.size())};
    std::vector parts{base::view_of_value(sizes), base::bytes_of(envelope), base::bytes_of(message.body),
                      message.bulk.view};
    for (const base::SharedBytes& part : more_bulk) parts.push_back(part.view);
    const std::uint64_t size = base::total_bytes(parts);
    if (size >= base::max_message_bytes - base::KiB) {
        base::fail(base::Code::invalid, "a message of {} is over the limit of {}", base::format_size(size),
                   base::format_size(base::max_message_bytes));
    }
    return join_into_frame(parts);
}

Message parse_frame(zmq::message_t frame) {
    const auto owner = std::make_shared<const zmq::message_t>(std::move(frame));
    base::ByteView rest = view_of(*owner);
    const auto take = [&](std::size_t size) {
        if (size > rest.size()) base::fail(base::Code::damaged, "a message is cut short");
        return std::exchange(rest, rest.subspan(size)).first(size);
    };
    Sizes sizes;
    std::memcpy(static_cast<void*>(&sizes), take(sizeof sizes).data(), sizeof sizes);
    Message message;
    message.envelope = schemas::decode<schemas::Envelope>(take(sizes.envelope));
    message.body = base::text_of(take(sizes.body));
    if (!rest.empty()) message.bulk = {owner, rest};
    return message;
}

}  // namespace ckpt::net
