#include "libckpt/bsp/superstep.h"

#include <algorithm>
#include <utility>

#include "common/base/error.h"
#include "libckpt/bsp/packing.h"

namespace ckpt::bsp {
namespace {

using base::Code;

std::uint64_t not_negative(const char* what, std::int64_t value) {
    if (value < 0) base::fail(Code::invalid, "the {} is negative ({})", what, value);
    return value;
}

base::ByteSpan local_memory(const char* what, const void* address, std::uint64_t size_bytes) {
    if (address == nullptr && size_bytes > 0) base::fail(Code::invalid, "the {} is NULL", what);
    return {static_cast<std::byte*>(const_cast<void*>(address)), size_bytes};
}

}  // namespace

unsigned Superstep::checked_pid(std::int64_t pid) const {
    if (pid < 0 || pid >= peers_.size()) {
        base::fail(Code::invalid, "there is no process {}; the pids are 0 to {}", pid, peers_.size() - 1);
    }
    return pid;
}

void Superstep::push_reg(const void* address, std::int64_t size) {
    // The standard declares the address const, although puts write there.
    registrations_.push(const_cast<void*>(address), not_negative("size", size));
}

void Superstep::put(std::int64_t pid, const void* source, const void* destination, std::int64_t offset,
                    std::int64_t size) {
    if (not_negative("size", size) == 0) return;
    const unsigned to = checked_pid(pid);
    const Slot slot = registrations_.find(destination, to, not_negative("offset", offset), size);
    outgoing_.put(to, slot, offset, local_memory("source", source, size));
}

void Superstep::get(std::int64_t pid, const void* source, std::int64_t offset, void* destination, std::int64_t size) {
    if (not_negative("size", size) == 0) return;
    const unsigned from = checked_pid(pid);
    const Slot slot = registrations_.find(source, from, not_negative("offset", offset), size);
    outgoing_.get(from, slot, offset, local_memory("destination", destination, size));
}

std::uint64_t Superstep::set_tag_size(std::int64_t size) {
    return std::exchange(mail_.next_tag_bytes, not_negative("tag size", size));
}

void Superstep::send(std::int64_t pid, const void* tag, const void* payload, std::int64_t size) {
    outgoing_.send(checked_pid(pid), {local_memory("tag", tag, mail_.tag_bytes),
                                      local_memory("payload", payload, not_negative("size", size))});
}

std::optional<std::uint64_t> Superstep::get_tag(void* tag) const {
    if (mail_.queue.size() == 0) return std::nullopt;
    const MessageQueue::Message message = mail_.queue.at(0);
    copy_bytes(message.tag, local_memory("tag", tag, message.tag.size()));
    return message.payload.size();
}

void Superstep::move(void* payload, std::int64_t size) {
    const std::uint64_t room_bytes = not_negative("size", size);
    if (mail_.queue.size() == 0) base::fail(Code::invalid, "the queue is empty");
    const base::ByteView whole = mail_.queue.pop().payload;
    const base::ByteView kept = whole.first(std::min<std::uint64_t>(whole.size(), room_bytes));
    copy_bytes(kept, local_memory("payload", payload, kept.size()));
}

// One exchange is both the barrier and the data. Only processes with gets between them need a second message.
std::uint64_t Superstep::sync(std::uint64_t vote) {
    std::vector<Parts> parts(peers_.size());
    for (unsigned pid = 0; pid < parts.size(); ++pid) parts[pid] = outgoing_.take_delivery(pid).parts();
    std::vector<Peers::Arrival> arrivals = peers_.exchange({.name = "bsp_sync",
                                                            .votes = vote,
                                                            .next_tag_bytes = mail_.next_tag_bytes,
                                                            .registrations = registrations_.changes()},
                                                           std::move(parts));
    std::uint64_t votes = 0;
    std::vector<Delivery> deliveries;
    std::vector<Registrations::Changes> changes;
    deliveries.reserve(arrivals.size());
    changes.reserve(arrivals.size());
    for (auto& [call, delivery] : arrivals) {
        if (call.next_tag_bytes != arrivals[0].call.next_tag_bytes) {
            base::fail(Code::invalid, "bsp_set_tagsize has set {} on process 0 but {} on process {}",
                       arrivals[0].call.next_tag_bytes, call.next_tag_bytes, deliveries.size());
        }
        votes |= call.votes;
        deliveries.push_back(Delivery::from(delivery));
        changes.push_back(std::move(call.registrations));
    }

    carry_out_gets(deliveries);
    mail_.queue.reset(std::exchange(mail_.tag_bytes, mail_.next_tag_bytes));
    for (const Delivery& delivery : deliveries) {
        write_puts(delivery, registrations_);
        enqueue_sends(delivery, mail_.queue);
    }
    registrations_.commit(changes);
    return votes;
}

void Superstep::carry_out_gets(const std::vector<Delivery>& deliveries) {
    std::vector<base::SharedBytes> given;
    std::vector<base::SharedBytes> answers(deliveries.size());
    std::vector<team::Send> sends;
    std::vector<team::Receive> receives;
    for (unsigned pid = 0; pid < deliveries.size(); ++pid) {
        base::SharedBytes answer = answer_gets(deliveries[pid], registrations_, arena_);
        if (pid == peers_.rank()) {
            answers[pid] = std::move(answer);
            continue;
        }
        if (!answer.view.empty()) sends.push_back({pid, given.emplace_back(std::move(answer)).view});
        if (const std::uint64_t size_bytes = outgoing_.answer_bytes_from(pid); size_bytes > 0) {
            const base::Buffer room = arena_.take(size_bytes);
            answers[pid] = room.share();
            receives.push_back({pid, room.span()});
        }
    }
    peers_.transfer(sends, receives);
    outgoing_.finish(answers);
}

}  // namespace ckpt::bsp
