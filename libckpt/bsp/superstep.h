// The primitives that a program may call between bsp_begin and bsp_end.
#pragma once

#include <cstdint>
#include <optional>

#include "libckpt/bsp/peers.h"
#include "libckpt/bsp/registrations.h"
#include "libckpt/bsp/stored_state.h"
#include "libckpt/bsp/traffic.h"

namespace ckpt::bsp {

// Arguments come as the program gave them, widened so that a negative one shows. Misuse throws Code::invalid.
class Superstep {
public:
    explicit Superstep(Peers& peers) : peers_(peers), registrations_(peers.rank()), outgoing_(peers.size(), arena_) {}

    void push_reg(const void* address, std::int64_t size);
    void pop_reg(const void* address) { registrations_.pop(address); }
    void put(std::int64_t pid, const void* source, const void* destination, std::int64_t offset, std::int64_t size);
    void get(std::int64_t pid, const void* source, std::int64_t offset, void* destination, std::int64_t size);

    // Returns the previous setting.
    std::uint64_t set_tag_size(std::int64_t size);
    void send(std::int64_t pid, const void* tag, const void* payload, std::int64_t size);
    // Copies the first message's tag and returns the size of its payload; nothing when the queue is empty.
    std::optional<std::uint64_t> get_tag(void* tag) const;
    void move(void* payload, std::int64_t size);

    // Collective. Ends this superstep and starts the next. Returns the OR of all processes' votes.
    std::uint64_t sync(std::uint64_t vote);

    bool has_communicated() const { return !outgoing_.is_empty(); }
    Mail& mail() { return mail_; }

private:
    unsigned checked_pid(std::int64_t pid) const;
    void carry_out_gets(const std::vector<Delivery>& deliveries);

    Peers& peers_;
    Registrations registrations_;
    Arena arena_;
    Outgoing outgoing_;
    Mail mail_;
};

}  // namespace ckpt::bsp
