// What people paste, and what says who may do what: tokens, tickets, keys and addresses. No name is looked up.
#include <sodium.h>

#include "common/base/digest.h"
#include "common/base/text.h"
#include "common/base/typed_text.h"
#include "common/net/address.h"
#include "common/net/auth/ticket.h"
#include "common/net/auth/token.h"
#include "federation/records/peer_access.h"
#include "libckpt/store/data_key.h"
#include "tests/fuzz/target.h"

namespace ckpt::fuzz {
namespace {

using base::bytes_of;
using schemas::Role;

const auto secret = base::SecretKey::from(bytes_of("the secret key of a fuzzed token"));
const auto holder = base::PublicKey::from(bytes_of("the public key of a fuzzed token"));

void run_join_token(std::string_view input) {
    const net::Token token = net::parse_token(input);
    require(token.role == Role::admin || token.role == Role::user || token.role == Role::node, "a token is a member's");
    const std::string text = net::format_token(token);
    require(base::shell_word(text) == text, "a token needs no quotes");
    require(net::format_token(must([&] { return net::parse_token(text); })) == text, "a token reads back the same");
}

// The bytes of a token, which get the right check.
void run_join_token_content(std::string_view input) {
    constexpr int variant = sodium_base64_VARIANT_URLSAFE_NO_PADDING;
    std::string bytes(input);
    bytes += base::text_of(base::digest_of(bytes_of(input)).view().first(4));
    std::string text(::sodium_base64_encoded_len(bytes.size(), variant), '\0');
    ::sodium_bin2base64(text.data(), text.size(), reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
                        variant);
    text.pop_back();
    run_join_token(std::string(net::token_prefix) + text);
}

void run_peer_token(std::string_view input) {
    const schemas::PeerToken token = federation::parse_token(input);
    require(must([&] { return federation::parse_token(federation::format_token(token)); }) == token,
            "a peer's token reads back the same");
}

void run_peer_token_content(std::string_view input) {
    const std::string digits = base::to_hex(bytes_of(input));
    run_peer_token("ckpt-peer-1:" + digits + base::digest_of(bytes_of(digits)).hex().substr(0, 8));
}

const net::SigningKey& manager_key() {
    static const net::SigningKey key(secret, "ckptpass");
    return key;
}

schemas::Ticket issued_ticket() {
    return {.holder = holder,
            .expires_ms = 300'000,
            .segments = {base::SegmentId::from(bytes_of("a fuzzed segment"))},
            .targets = std::vector<base::StoreId>(3),
            .code = {3, 2, 1},
            .size_bytes = 1000};
}

std::string signed_ticket(std::string_view content) {
    return manager_key().sign(content).append(content);
}

void run_ticket(std::string_view input) {
    static const std::string genuine = signed_ticket(encode(issued_ticket()));
    net::read_ticket(input);
    net::open_ticket(input, manager_key().signer(), holder);
    require(input == genuine, "no ticket opens but the one that was signed");
}

void run_ticket_content(std::string_view input) {
    const std::string ticket = signed_ticket(input);
    const schemas::Ticket content = net::open_ticket(ticket, manager_key().signer(), holder);
    require(content.holder == holder, "a ticket opens for its holder only");
    require(must([&] { return net::read_ticket(ticket); }) == content, "the holder and the node read the same");
}

void run_member_key(std::string_view input) {
    const std::string digits = base::lower_case(base::trim_blanks(input));
    require(net::parse_public_key(input).hex() == digits, "a public key is its digits");
    require(net::parse_secret_key(input).secret_key.hex() == digits, "a secret key is its digits");
    require(!accepts([&] { store::DataKey::parse(input); }), "a member's key is no data key");
}

void run_data_key(std::string_view input) {
    const store::DataKey key = store::DataKey::parse(input);
    require(!accepts([&] { net::parse_secret_key(input); }), "a data key is no member's key");
    std::vector<std::byte> sealed(input.size() + store::DataKey::overhead_bytes);
    std::vector<std::byte> opened(input.size());
    key.seal(bytes_of(input), key.id().view(), sealed);
    must([&] { store::DataKey::parse(base::trim(input)).open(sealed, key.id().view(), opened); });
    require(base::text_of(opened) == input, "a key opens what it has sealed");
}

void run_address(std::string_view input) {
    const net::Address address = net::Address::parse(input);
    const net::Address again = must([&] { return net::Address::parse(address.text()); });
    require(again.host == address.host && again.port == address.port, "an address reads back the same");
    require(!address.host.empty() && address.host.find('\0') == std::string::npos, "the system gets the whole host");
}

std::vector<Parser> token_parsers() {
    using namespace std::string_literals;
    const std::string join = net::format_token({{"192.0.2.7:7470", holder}, false, Role::user, secret});
    const std::string join_head = number_bytes(static_cast<unsigned>(Role::node), 2) + std::string(64, 'k');
    const schemas::PeerToken peer{{"north", "192.0.2.7:7470", holder}, secret};
    return {
        {"join token", run_join_token, {join, " " + join.substr(0, 40) + "\r\n" + join.substr(40)}},
        {"join token's content", run_join_token_content, {join_head + "[2001:db8::7]:7470"}, {join_head + "[[]]:1"}},
        {"peer token", run_peer_token, {federation::format_token(peer) + "\n"}, {join}},
        {"peer token's content", run_peer_token_content, {encode(peer)}},
        {"ticket", run_ticket, {signed_ticket(encode(issued_ticket()))}},
        {"ticket's content", run_ticket_content, {encode(issued_ticket())}, {encode(schemas::Ticket{})}},
        {"member's key", run_member_key, {secret.hex(), "\u00a0" + std::string(64, 'F') + "\n"}},
        {"data key", run_data_key, {"gridckpt-data-key-1:" + secret.hex() + "\n"}},
        {"address",
         run_address,
         {"manager.example:7470", "192.0.2.7:0", "[2001:db8::7]:65535"},
         {"2001:db8::7", "[[a]]:1", "a\0b:1"s}}};
}

}  // namespace

const Target tokens{"tokens", token_parsers};

}  // namespace ckpt::fuzz
