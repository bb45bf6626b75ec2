// CURVE keys, and who is on each end of a link.
#pragma once

#include <string>
#include <string_view>

#include "common/base/ids.h"
#include "common/base/os/file.h"

namespace ckpt::net {

struct KeyPair {
    base::PublicKey public_key{};
    base::SecretKey secret_key{};

    static KeyPair generate();
    static KeyPair from_secret(const base::SecretKey& secret);
};

// Keys are written as 64 hexadecimal digits. Both throw Code::invalid.
base::PublicKey parse_public_key(std::string_view text);
KeyPair parse_secret_key(std::string_view text);

KeyPair load_key_file(const base::Path& path);
// Makes the file, with mode 0600, unless it exists.
KeyPair load_or_make_key_file(const base::Path& path);

// Who this process is on its connections.
struct Identity {
    KeyPair keys{};
    bool insecure = false;  // no CURVE: nothing is encrypted, and callers are taken at their word
};

// Where a server listens, and the key that it must prove.
struct Endpoint {
    std::string address{};  // "host:port"
    base::PublicKey key{};
};

}  // namespace ckpt::net
