// Decides which keys may connect to a listening socket. Private to this folder.
#pragma once

#include <functional>
#include <string>

#include "common/net/rpc/socket.h"

namespace ckpt::net {

enum class Verdict { admit, refuse, cannot_tell };

// Every CURVE listener needs one, or it would accept any client.
class Authenticator {
public:
    // Called on a background thread for each handshake, and must not block. It may answer later, from any thread.
    using Judge = std::function<void(const base::PublicKey&, std::function<void(Verdict)>)>;

    // Makes the socket a CURVE server, before it binds. Does nothing for an insecure identity.
    Authenticator(zmq::socket_t& socket, const Identity& identity, Judge judge);
    Authenticator(const Authenticator&) = delete;
    Authenticator& operator=(const Authenticator&) = delete;
    // The judge is not called after this.
    ~Authenticator();

    // The key that the sender proved in its handshake. Pass a payload frame: a routing id proves nothing.
    static base::PublicKey proven_key(zmq::message_t& frame);

private:
    std::string domain_;
};

}  // namespace ckpt::net
