#include "libckpt/bsp/traffic.h"

#include <algorithm>
#include <utility>

#include "libckpt/bsp/packing.h"

namespace ckpt::bsp {
namespace {

base::SharedBytes hand_over(std::string& bytes) {
    return bytes.empty() ? base::SharedBytes{} : base::share(std::exchange(bytes, {}));
}

base::ByteSpan unpack_range(Unpacker& in, const Registrations& registrations) {
    const Slot slot = in.number();
    const std::uint64_t offset = in.number();
    return registrations.memory(slot, offset, in.number());
}

}  // namespace

Delivery Delivery::from(const net::Parts& parts) {
    if (parts.size() < 3) base::fail(base::Code::damaged, "another process's superstep is cut short");
    return {parts[0], parts[1], parts[2]};
}

void Outgoing::get(unsigned pid, Slot slot, std::uint64_t offset, base::ByteSpan destination) {
    pack_numbers(lanes_[pid].gets, slot, offset, destination.size());
    lanes_[pid].has_gets = true;
    gets_.push_back({pid, destination});
    is_empty_ = false;
}

void Outgoing::put(unsigned pid, Slot slot, std::uint64_t offset, base::ByteView source) {
    pack_numbers(lanes_[pid].puts, slot, offset, source.size());
    lanes_[pid].puts += base::text_of(source);
    is_empty_ = false;
}

void Outgoing::send(unsigned pid, const MessageQueue::Message& message) {
    pack_numbers(lanes_[pid].sends, message.payload.size());
    lanes_[pid].sends.append(base::text_of(message.tag)).append(base::text_of(message.payload));
    is_empty_ = false;
}

Delivery Outgoing::take_delivery(unsigned pid) {
    Lane& lane = lanes_[pid];
    return {hand_over(lane.gets), hand_over(lane.puts), hand_over(lane.sends)};
}

void Outgoing::finish(const std::vector<base::SharedBytes>& answers) {
    std::vector<Unpacker> unread;
    unread.reserve(answers.size());
    for (const base::SharedBytes& answer : answers) unread.emplace_back(answer.view);
    for (const Get& get : gets_) {
        std::ranges::copy(unread[get.pid].bytes(get.destination.size()), get.destination.begin());
        lanes_[get.pid].has_gets = false;
    }
    gets_.clear();
    is_empty_ = true;
}

base::SharedBytes answer_gets(const Delivery& delivery, const Registrations& registrations) {
    std::string answer;
    for (Unpacker in(delivery.gets.view); !in.at_end();) answer += base::text_of(unpack_range(in, registrations));
    return hand_over(answer);
}

void write_puts(const Delivery& delivery, const Registrations& registrations) {
    for (Unpacker in(delivery.puts.view); !in.at_end();) {
        const base::ByteSpan destination = unpack_range(in, registrations);
        std::ranges::copy(in.bytes(destination.size()), destination.begin());
    }
}

void enqueue_sends(const Delivery& delivery, MessageQueue& queue) {
    for (Unpacker in(delivery.sends.view); !in.at_end();) {
        const std::uint64_t payload_bytes = in.number();
        queue.push({in.bytes(queue.tag_bytes()), in.bytes(payload_bytes)});
    }
}

}  // namespace ckpt::bsp
