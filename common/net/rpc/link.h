// One TCP connection to a Server. Private to this folder.
#pragma once

#include <functional>
#include <optional>

#include "common/base/error.h"
#include "common/net/rpc/message.h"

namespace ckpt::net {

// What follows the server's address in the error for a failed handshake.
constexpr std::string_view handshake_failure =
    "broke off the handshake; unless it has just stopped, check its key, and that both sides agree on `insecure`";

// It never reconnects: once it has broken, the owner drops it and makes another. So a message on a link either
// arrives, in order, or the link reports that it broke. Either callback may destroy it.
class Link {
public:
    Link(base::EventLoop& loop, const Identity& identity, const Endpoint& peer, std::function<void(Message)> on_message,
         std::function<void(const base::Error&)> on_broken);

    void send(const Message& message, std::span<const base::SharedBytes> more_bulk = {});

    // Call once a second while replies are awaited. Asks for signs of life, and breaks the link when none come.
    // It counts calls, not time, so a pause of this process is never blamed on the peer.
    void check_pulse();

    // Whether the connection has closed while the loop was not running. The link is of no use afterwards if so.
    bool has_closed();

private:
    void receive(Frames frames);
    std::optional<base::Error> interpret(const Frames& event);
    void break_with(const base::Error& error);

    std::string address_;
    base::PublicKey own_key_;
    std::function<void(Message)> on_message_;
    std::function<void(const base::Error&)> on_broken_;
    Socket socket_;
    Socket monitor_;
    EventFeed feed_;
    bool handshaken_ = false;
    bool has_tcp_socket_ = false;
    unsigned silent_checks_ = 0;
};

}  // namespace ckpt::net
