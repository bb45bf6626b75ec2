// The BSP runtime as the provider of a team, for the ranks that `ckpt run` or bsprun started and for a lone program,
// whether or not they use BSPlib. Call these from the thread that makes the BSPlib calls.
#pragma once

#include "libckpt/team/team.h"

namespace ckpt::bsp {

// Every such team is a view of the process's one runtime, through the functions below.
std::unique_ptr<team::Team> make_team();

// Between bsp_begin and bsp_end: bsp_pid and bsp_nprocs. Before: what the launcher started. After, and in a
// program that was started directly: 0 of 1.
unsigned team_rank();
unsigned team_size();

// Collective: every rank gets every rank's bytes, by rank. It is no barrier of the program's: it delivers no put,
// get or message, and leaves the queue alone. `call` names the user's call. When ranks are in different calls, that
// is misuse and stops the job; outside bsp_begin and bsp_end it throws Code::invalid instead.
std::vector<std::string> all_gather(std::string_view call, const std::string& mine);

// False once this rank has made a put, get or send in the current superstep.
bool is_at_boundary();

// The barriers are the calls of bsp_sync, and the parallel part ends in bsp_end.
const team::Barriers& barriers();
void set_hooks(std::function<std::uint64_t()> vote, std::function<void()> before_end);

// Unread messages and the tag size, as a stored record. Empty outside bsp_begin and bsp_end.
std::string save_runtime_state();
// Replaces them. Throws Code::damaged or Code::mismatch.
void restore_runtime_state(base::ByteView state);

}  // namespace ckpt::bsp
