#include "client/doctor/key_checks.h"

#include <sys/stat.h>

#include "common/base/result.h"
#include "common/base/text.h"
#include "libckpt/store/data_key.h"

namespace ckpt::doctor {
namespace {

void check_mode(const char* check, const base::Path& file, Findings& found) {
    struct stat status {};
    if (::stat(file.c_str(), &status) != 0 || (status.st_mode & 077) == 0) return;
    found.push_back(
        {Level::fault, check, file,
         fmt::format("{} has mode {:04o}, so it is open to other users", file.native(), status.st_mode & 07777),
         fmt::format("Run `chmod 600 {}`. If others may have read it, replace the key",
                     base::shell_word(file.native()))});
}

void check_match(const Setup& setup, const base::PublicKey& own, Findings& found) {
    const base::Path& file = *setup.key_file;
    if (setup.kind == Kind::manager && own != setup.manager->key) {
        found.push_back({Level::fault, "key", file,
                         fmt::format("manager_key is not the public key of {}, which is {}", file.native(), own.hex()),
                         "If the key file was replaced, put the old one back: every member trusts that one. "
                         "Otherwise correct manager_key"});
    } else if (setup.kind == Kind::node && own == setup.manager->key) {
        found.push_back({Level::fault, "key", file, fmt::format("{} is the manager's own key", file.native()),
                         "A node needs a key of its own. " + how_to_join(Kind::node)});
    }
}

Finding unusable(const Setup& setup, const base::Error& error) {
    const base::Path& file = *setup.key_file;
    if (is_closed_to_us(file)) {
        return {setup.kind == Kind::client ? Level::fault : Level::skipped, "key", file,
                fmt::format("you may not read {}", file.native()),
                setup.kind == Kind::client ? "Each user needs a key of their own. " + how_to_join(Kind::client)
                                           : "Run this with sudo"};
    }
    return {
        Level::fault, "key", file, error.what(),
        setup.kind == Kind::manager
            ? "Correct key_file, or restore the file from a backup. A new key, from `ckpt init`, makes a new cluster"
            : "Correct key_file, or delete the file if it is there and get a new key. " + how_to_join(setup.kind)};
}

void check_data_key(const base::Path& file, Findings& found) {
    const std::size_t before = found.size();
    const auto key = base::capture([&] { return store::DataKey::load(file); });
    if (!key.ok()) {
        found.push_back({Level::fault, "data-key", file, key.error().what(),
                         "Correct key_file in [checkpoint], or restore the file from its copy. "
                         "A new one, from `ckpt keygen`, cannot read what the old one encrypted"});
        return;
    }
    check_mode("data-key", file, found);
    if (found.size() == before) found.push_back({Level::ok, "data-key", file, file.native() + " is whole and private"});
}

}  // namespace

std::optional<net::KeyPair> check_keys(const Setup& setup, Findings& found) {
    if (!setup.data_key_file.empty()) check_data_key(setup.data_key_file, found);
    if (!setup.key_file) return std::nullopt;

    const base::Path& file = *setup.key_file;
    const auto keys = base::capture([&] { return net::load_key_file(file); });
    if (!keys.ok()) {
        found.push_back(unusable(setup, keys.error()));
        return std::nullopt;
    }
    const std::size_t before = found.size();
    check_mode("key", file, found);
    if (setup.manager) check_match(setup, keys.value().public_key, found);
    if (found.size() == before) found.push_back({Level::ok, "key", file, file.native() + " is whole and private"});
    return keys.value();
}

std::string how_to_join(Kind kind) {
    return fmt::format("Have an admin run `ckpt invite --role {} --name NAME`, and run `ckpt join TOKEN` here",
                       kind == Kind::node ? "node" : "user");
}

}  // namespace ckpt::doctor
