// `identity` and `keygen`.
#include <fcntl.h>

#include "cli/keys/commands.h"
#include "cli/output/json.h"
#include "cli/output/table.h"
#include "common/base/text.h"
#include "common/net/auth/keys.h"
#include "libckpt/store/data_key.h"

namespace ckpt::cli {
namespace {

base::Path make_folder_for(const std::string& key_file) {
    if (key_file.empty()) base::fail(base::Code::invalid, "the key file has no name");
    base::Path folder = std::filesystem::absolute(key_file).parent_path();
    base::make_private_folder(folder);
    return folder;
}

}  // namespace

int show_identity(const GlobalOptions& global, const std::string& key_file) {
    make_folder_for(key_file);
    const std::string key = net::load_or_make_key_file(key_file).public_key.hex();
    global.json ? Json::object({{"key", key}}).print() : print_line(key);
    return 0;
}

int make_data_key(const GlobalOptions& global, const std::string& key_file) {
    const base::Path folder = make_folder_for(key_file);
    if (std::filesystem::exists(key_file)) {
        base::fail(base::Code::invalid, "{} exists, and replacing a key would lose what it has encrypted",
                   base::quote(key_file));
    }
    const base::File file = base::File::open(key_file, O_WRONLY | O_CREAT | O_EXCL);
    file.write(base::bytes_of(store::DataKey::generate_text() + "\n"));
    file.sync();
    base::sync_folder(folder);
    if (global.json) {
        Json::object({{"key_file", key_file}}).print();
    } else {
        print_line(fmt::format("Made {}. Keep a copy elsewhere: nothing that it encrypts can be read without it.",
                               base::printable(key_file)));
    }
    return 0;
}

}  // namespace ckpt::cli
