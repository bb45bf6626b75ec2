// Each of these declares some commands, with their options and their help. What a command does is declared in
// the commands.h of its folder, as a function that returns the exit status or throws.
#pragma once

#include "cli/syntax/command_line.h"

namespace ckpt::cli {

void add_job_commands(CommandLine& line);
void add_checkpoint_commands(CommandLine& line);
void add_owner_commands(CommandLine& line);
void add_status_commands(CommandLine& line);
void add_doctor_command(CommandLine& line);
void add_plan_command(CommandLine& line);
void add_cluster_commands(CommandLine& line);
void add_member_commands(CommandLine& line);
void add_peer_commands(CommandLine& line);

// The options of every command that stores.
void add_save_settings(CommandLine& line, const Command& command);

}  // namespace ckpt::cli
