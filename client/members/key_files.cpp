#include "client/members/key_files.h"

#include <fcntl.h>

#include "common/base/text.h"
#include "common/net/auth/keys.h"
#include "libckpt/store/data_key.h"

namespace ckpt::members {
namespace {

base::Path make_folder_for(const std::string& key_file) {
    if (key_file.empty()) base::fail(base::Code::invalid, "the key file has no name");
    base::Path folder = std::filesystem::absolute(key_file).parent_path();
    base::make_private_folder(folder);
    return folder;
}

}  // namespace

base::PublicKey load_or_make_identity(const std::string& key_file) {
    make_folder_for(key_file);
    return net::load_or_make_key_file(key_file).public_key;
}

void make_data_key(const std::string& key_file) {
    const base::Path folder = make_folder_for(key_file);
    if (std::filesystem::exists(key_file)) {
        base::fail(base::Code::invalid, "{} exists, and replacing a key would lose what it has encrypted",
                   base::quote(key_file));
    }
    const base::File file = base::File::open(key_file, O_WRONLY | O_CREAT | O_EXCL);
    file.write(base::bytes_of(store::DataKey::generate_text() + "\n"));
    file.sync();
    base::sync_folder(folder);
}

}  // namespace ckpt::members
