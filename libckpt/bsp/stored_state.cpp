#include "libckpt/bsp/stored_state.h"

#include "libckpt/bsp/packing.h"
#include "schemas/bsp.h"

namespace ckpt::bsp {

std::string encode_mail(const Mail& mail) {
    const MessageQueue& queue = mail.queue;
    schemas::BspState state{.format = schemas::bsp_state_format,
                            .tag_bytes = mail.tag_bytes,
                            .next_tag_bytes = mail.next_tag_bytes,
                            .unread_tag_bytes = queue.tag_bytes()};
    for (std::size_t i = 0; i < queue.size(); ++i) state.unread_payload_bytes.push_back(queue.at(i).payload.size());
    const std::string record = encode(state);

    std::string stored;
    pack_numbers(stored, record.size());
    stored += record;
    stored.reserve(stored.size() + queue.size() * queue.tag_bytes() + queue.payload_bytes());
    for (std::size_t i = 0; i < queue.size(); ++i) {
        const MessageQueue::Message message = queue.at(i);
        stored.append(base::text_of(message.tag)).append(base::text_of(message.payload));
    }
    return stored;
}

Mail decode_mail(base::ByteView stored) {
    Unpacker in(stored);
    const auto state = schemas::decode<schemas::BspState>(in.bytes(in.number()));
    if (state.format != schemas::bsp_state_format) {
        base::fail(base::Code::mismatch, "the checkpoint's BSPlib state has format {}, and this release reads {}",
                   state.format, schemas::bsp_state_format);
    }
    Mail mail{.queue = {}, .tag_bytes = state.tag_bytes, .next_tag_bytes = state.next_tag_bytes};
    mail.queue.reset(state.unread_tag_bytes);
    for (const std::uint64_t payload_bytes : state.unread_payload_bytes) {
        mail.queue.push({in.bytes(state.unread_tag_bytes), in.bytes(payload_bytes)});
    }
    if (!in.at_end()) base::fail(base::Code::damaged, "the checkpoint's BSPlib state is longer than it says");
    return mail;
}

}  // namespace ckpt::bsp
