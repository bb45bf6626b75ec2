#include "common/net/auth/token.h"

#include <sodium.h>

#include "common/base/digest.h"
#include "common/base/text.h"
#include "common/net/address.h"

namespace ckpt::net {
namespace {

using base::Code;
using schemas::Role;

// In base64: the role and the flags (a byte each), the manager's key, the secret, the address, and a check.
constexpr int variant = sodium_base64_VARIANT_URLSAFE_NO_PADDING;
constexpr std::size_t key_bytes = sizeof(base::PublicKey);
constexpr std::size_t head_bytes = 2 + 2 * key_bytes;
constexpr std::size_t check_bytes = 4;

std::string check_of(std::string_view bytes) {
    return std::string(base::text_of(base::digest_of(base::bytes_of(bytes)).view()).substr(0, check_bytes));
}

}  // namespace

std::string format_token(const Token& token) {
    std::string bytes = {static_cast<char>(token.role), static_cast<char>(token.insecure)};
    bytes.append(base::text_of(token.manager.key.view())).append(base::text_of(token.secret.view()));
    bytes += token.manager.address;
    bytes += check_of(bytes);
    std::string text(::sodium_base64_encoded_len(bytes.size(), variant), '\0');
    ::sodium_bin2base64(text.data(), text.size(), reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
                        variant);
    text.pop_back();
    return std::string(token_prefix) + text;
}

Token parse_token(std::string_view text) {
    text = base::trim(text);
    if (text.starts_with("ckpt-peer-"))
        base::fail(Code::invalid, "that token is for another cluster's admin, who gives it to `ckpt peer add`");
    if (!text.starts_with(token_prefix))
        base::fail(Code::invalid, "that is not a token; an admin makes one with `ckpt invite`");
    text.remove_prefix(token_prefix.size());

    std::string bytes(text.size(), '\0');
    std::size_t size = 0;
    const bool is_long_enough =
        ::sodium_base642bin(reinterpret_cast<unsigned char*>(bytes.data()), bytes.size(), text.data(), text.size(),
                            " \t\r\n", &size, nullptr, variant) == 0 &&
        size > head_bytes + check_bytes;
    const std::string_view content(bytes.data(), is_long_enough ? size - check_bytes : 0);
    if (!is_long_enough || bytes.substr(content.size(), check_bytes) != check_of(content))
        base::fail(Code::invalid, "the token is cut short or mistyped; copy all of it again");

    const auto role = static_cast<Role>(content[0]);
    if (role != Role::admin && role != Role::user && role != Role::node)
        base::fail(Code::invalid, "the token is for a role that this release does not know; upgrade gridckpt");
    const std::string address = Address::parse(content.substr(head_bytes)).text();
    return {{address, base::PublicKey::from(base::bytes_of(content.substr(2, key_bytes)))},
            content[1] != 0,
            role,
            base::SecretKey::from(base::bytes_of(content.substr(2 + key_bytes, key_bytes)))};
}

std::string invitation_id(const base::PublicKey& key) {
    return "invitation:" + key.hex().substr(0, 8);
}

}  // namespace ckpt::net
