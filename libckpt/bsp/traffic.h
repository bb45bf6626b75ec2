// One superstep's puts, gets and sends: recorded as bytes at the call, and carried out at the sync. It does no I/O.
//
// Each process has three parts for each other, made of 64-bit numbers and raw bytes, in issue order:
//   gets   slot, offset, size
//   puts   slot, offset, size, the bytes
//   sends  payload size, the tag, the payload
// The answer to a part of gets is the bytes they ask for, end to end.
#pragma once

#include <vector>

#include "libckpt/bsp/arena.h"
#include "libckpt/bsp/message_queue.h"
#include "libckpt/bsp/parts.h"
#include "libckpt/bsp/registrations.h"

namespace ckpt::bsp {

// What one process has for another.
struct Delivery {
    base::SharedBytes gets;
    base::SharedBytes puts;
    base::SharedBytes sends;

    // Throws Code::damaged.
    static Delivery from(const Parts& parts);
    Parts parts() const { return {gets, puts, sends}; }
};

// What this process has issued since the last sync.
class Outgoing {
public:
    Outgoing(unsigned processes, Arena& arena) : arena_(arena), lanes_(processes) {}

    void get(unsigned pid, Slot slot, std::uint64_t offset, base::ByteSpan destination);
    void put(unsigned pid, Slot slot, std::uint64_t offset, base::ByteView source);
    void send(unsigned pid, const MessageQueue::Message& message);

    bool is_empty() const { return is_empty_; }
    std::uint64_t answer_bytes_from(unsigned pid) const { return lanes_[pid].answer_bytes; }

    // Call this once for each process.
    Delivery take_delivery(unsigned pid);
    // Writes the answers, which are by pid, in the order of the gets. Then it is ready for the next superstep.
    void finish(const std::vector<base::SharedBytes>& answers);

private:
    struct Lane {
        ArenaBytes gets;
        ArenaBytes puts;
        ArenaBytes sends;
        std::uint64_t answer_bytes = 0;
    };
    struct Get {
        unsigned pid;
        base::ByteSpan destination;
    };

    Arena& arena_;
    std::vector<Lane> lanes_;
    std::vector<Get> gets_;
    bool is_empty_ = true;
};

// The receiving side. Each throws Code::damaged for bytes that Outgoing did not make.
base::SharedBytes answer_gets(const Delivery& delivery, const Registrations& registrations, Arena& arena);
void write_puts(const Delivery& delivery, const Registrations& registrations);
void enqueue_sends(const Delivery& delivery, MessageQueue& queue);

}  // namespace ckpt::bsp
