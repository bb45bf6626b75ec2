#include "libckpt/bsp/traffic.h"

#include "libckpt/bsp/packing.h"

namespace ckpt::bsp {
namespace {

base::ByteSpan unpack_range(Unpacker& in, const Registrations& registrations) {
    const Slot slot = in.number();
    const std::uint64_t offset = in.number();
    return registrations.memory(slot, offset, in.number());
}

}  // namespace

Delivery Delivery::from(const Parts& parts) {
    if (parts.size() < 3) base::fail(base::Code::damaged, "another process's superstep is cut short");
    return {parts[0], parts[1], parts[2]};
}

void Outgoing::get(unsigned pid, Slot slot, std::uint64_t offset, base::ByteSpan destination) {
    lanes_[pid].gets.append(arena_, {base::view_of_value(packed(slot, offset, destination.size()))});
    lanes_[pid].answer_bytes += destination.size();
    gets_.push_back({pid, destination});
    is_empty_ = false;
}

void Outgoing::put(unsigned pid, Slot slot, std::uint64_t offset, base::ByteView source) {
    lanes_[pid].puts.append(arena_, {base::view_of_value(packed(slot, offset, source.size())), source});
    is_empty_ = false;
}

void Outgoing::send(unsigned pid, const MessageQueue::Message& message) {
    lanes_[pid].sends.append(arena_,
                             {base::view_of_value(packed(message.payload.size())), message.tag, message.payload});
    is_empty_ = false;
}

Delivery Outgoing::take_delivery(unsigned pid) {
    Lane& lane = lanes_[pid];
    return {lane.gets.hand_over(), lane.puts.hand_over(), lane.sends.hand_over()};
}

void Outgoing::finish(const std::vector<base::SharedBytes>& answers) {
    std::vector<Unpacker> unread;
    unread.reserve(answers.size());
    for (const base::SharedBytes& answer : answers) unread.emplace_back(answer.view);
    for (const Get& get : gets_) {
        copy_bytes(unread[get.pid].bytes(get.destination.size()), get.destination);
        lanes_[get.pid].answer_bytes = 0;
    }
    gets_.clear();
    is_empty_ = true;
}

base::SharedBytes answer_gets(const Delivery& delivery, const Registrations& registrations, Arena& arena) {
    ArenaBytes answer;
    for (Unpacker in(delivery.gets.view); !in.at_end();) answer.append(arena, {unpack_range(in, registrations)});
    return answer.hand_over();
}

void write_puts(const Delivery& delivery, const Registrations& registrations) {
    for (Unpacker in(delivery.puts.view); !in.at_end();) {
        const base::ByteSpan destination = unpack_range(in, registrations);
        copy_bytes(in.bytes(destination.size()), destination);
    }
}

void enqueue_sends(const Delivery& delivery, MessageQueue& queue) {
    for (Unpacker in(delivery.sends.view); !in.at_end();) {
        const std::uint64_t payload_bytes = in.number();
        queue.push({in.bytes(queue.tag_bytes()), in.bytes(payload_bytes)});
    }
}

}  // namespace ckpt::bsp
