// The text that `ckpt invite` prints and `ckpt join` reads: all that a newcomer needs to find and trust the manager.
#pragma once

#include <string>

#include "common/net/auth/keys.h"
#include "schemas/envelope.h"

namespace ckpt::net {

constexpr std::string_view token_prefix = "ckpt-1-";

struct Token {
    Endpoint manager{};
    bool insecure = false;
    schemas::Role role = schemas::Role::node;
    base::SecretKey secret{};
};

// Returns one word, which needs no quotes in a shell.
std::string format_token(const Token& token);
// White space anywhere in it, as from a wrapped line, is passed over. Throws Code::invalid.
Token parse_token(std::string_view text);

// What an admin calls the invitation whose secret has this public key. No member has such a name.
std::string invitation_id(const base::PublicKey& key);

}  // namespace ckpt::net
