// Ranks that another library connects: those of an MPI communicator.
#pragma once

#include <ckpt/transport.h>

#include "libckpt/team/team.h"

namespace ckpt::team {

// Takes the transport over. Throws Code::invalid with its refusal, if it has one.
std::unique_ptr<Team> make_foreign_team(const ckpt_transport& transport);

}  // namespace ckpt::team
