// `plan`.
#include "cli/syntax/groups.h"

namespace ckpt::cli {

void add_advice_commands(CommandLine&) {}

}  // namespace ckpt::cli
