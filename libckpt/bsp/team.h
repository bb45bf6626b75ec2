// What checkpointing needs from the ranks of a job, whether or not they use BSPlib.
// Call these from the thread that makes the BSPlib calls.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/bytes.h"

namespace ckpt::bsp {

// Between bsp_begin and bsp_end: bsp_pid and bsp_nprocs. Before: what the launcher started. After, and in a
// program that was started directly: 0 of 1.
unsigned team_rank();
unsigned team_size();

// Collective: every rank gets every rank's bytes, by rank. It is no barrier of the program's: it delivers no put,
// get or message, and leaves the queue alone. `call` names the user's call. When ranks are in different calls, that
// is misuse and stops the job; outside bsp_begin and bsp_end it throws Code::invalid instead.
std::vector<std::string> all_gather(std::string_view call, const std::string& mine);

struct Send {
    unsigned to = 0;
    base::ByteView bytes{};
};
struct Receive {
    unsigned from = 0;
    base::ByteSpan room{};
};
// Between ranks that expect each other's messages, in this order and of these sizes, after an all_gather.
void transfer(std::span<const Send> sends, std::span<const Receive> receives);

// False once this rank has made a put, get or send in the current superstep.
bool is_at_boundary();

struct Barriers {
    std::uint64_t count = 0;  // bsp_sync calls completed
    std::uint64_t votes = 0;  // the OR of all ranks' votes at the last of them
};
const Barriers& barriers();

// `vote` is called in every bsp_sync, and its bits travel with the barrier. `before_end` is called in bsp_end, on
// every rank, before any of them leaves. Neither may throw.
void set_hooks(std::function<std::uint64_t()> vote, std::function<void()> before_end);

bool has_unread_messages();
// Unread messages and the tag size, as a stored record. Empty outside bsp_begin and bsp_end.
std::string save_runtime_state();
// Replaces them. Throws Code::damaged or Code::mismatch.
void restore_runtime_state(base::ByteView state);

}  // namespace ckpt::bsp
