// `member`.
#include "cli/syntax/groups.h"

namespace ckpt::cli {

void add_member_commands(CommandLine&) {}

}  // namespace ckpt::cli
