// `doctor`.
#include "cli/syntax/groups.h"

namespace ckpt::cli {

void add_doctor_command(CommandLine&) {}

}  // namespace ckpt::cli
