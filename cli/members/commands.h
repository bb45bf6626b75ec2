// `init`, `invite`, `join`, `revoke` and `members`, with their arguments parsed.
#pragma once

#include "cli/options/global_options.h"
#include "client/members/init.h"
#include "client/members/invitations.h"
#include "client/members/join.h"

namespace ckpt::cli {

int init_cluster(const GlobalOptions& global, const members::InitOptions& options);
int invite_member(const GlobalOptions& global, const members::InviteOptions& options);
// A token of "-" is read from standard input.
int join_cluster(const GlobalOptions& global, const std::string& token, const members::JoinOptions& options);
int revoke_member(const GlobalOptions& global, const std::string& name);
int list_members(const GlobalOptions& global);

}  // namespace ckpt::cli
