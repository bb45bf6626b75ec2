#include "common/net/auth/keys.h"

#include <sodium.h>
#include <unistd.h>

#include "common/base/config/text_file.h"
#include "common/base/text.h"
#include "common/base/typed_text.h"

namespace ckpt::net {

KeyPair KeyPair::generate() {
    return from_secret(base::SecretKey::random());
}

KeyPair KeyPair::from_secret(const base::SecretKey& secret) {
    KeyPair pair{.secret_key = secret};
    if (sodium_init() < 0 || crypto_scalarmult_base(reinterpret_cast<unsigned char*>(pair.public_key.bytes.data()),
                                                    reinterpret_cast<const unsigned char*>(secret.bytes.data())) != 0) {
        base::fail(base::Code::invalid, "this is not a usable secret key");
    }
    return pair;
}

base::PublicKey parse_public_key(std::string_view text) {
    base::PublicKey key;
    if (!base::from_hex(base::trim_blanks(text), key.bytes)) {
        base::fail(base::Code::invalid, "{} is not a public key, which is 64 hexadecimal digits", base::quote(text));
    }
    return key;
}

KeyPair parse_secret_key(std::string_view text) {
    base::SecretKey key;
    if (!base::from_hex(base::trim_blanks(text), key.bytes)) {
        base::fail(base::Code::invalid, "this is not a secret key, which is 64 hexadecimal digits");
    }
    return KeyPair::from_secret(key);
}

KeyPair load_key_file(const base::Path& path) {
    try {
        return parse_secret_key(base::read_typed_file(path));
    } catch (const base::Error& error) {
        if (::access(path.c_str(), R_OK) != 0 && errno == EACCES) {
            base::fail(base::Code::invalid,
                       "the key file {} is another user's; use sudo, or get a key of your own with `ckpt join TOKEN`",
                       path.native());
        }
        base::fail(base::Code::invalid, "cannot use the key file {}: {}", path.native(), error.what());
    }
}

KeyPair load_or_make_key_file(const base::Path& path) {
    if (!std::filesystem::exists(path)) base::replace_file(path, KeyPair::generate().secret_key.hex() + "\n");
    return load_key_file(path);
}

}  // namespace ckpt::net
