// `identity` and `keygen`.
#include "cli/keys/commands.h"
#include "cli/output/json.h"
#include "client/members/key_files.h"
#include "common/base/text.h"

namespace ckpt::cli {

int show_identity(const GlobalOptions& global, const std::string& key_file) {
    const std::string key = members::load_or_make_identity(key_file).hex();
    print_result(global.json, Json::object({{"key", key}}), key);
    return 0;
}

int make_data_key(const GlobalOptions& global, const std::string& key_file) {
    members::make_data_key(key_file);
    print_result(global.json, Json::object({{"key_file", key_file}}),
                 fmt::format("Made {}. Keep a copy elsewhere: nothing that it encrypts can be read without it.",
                             base::printable(key_file)));
    return 0;
}

}  // namespace ckpt::cli
