// The kernel's stream sockets, for the links of a Mesh that need no encryption. Private to this folder.
//
// The calling thread drives them, which spares each message two hand-offs to and from ZeroMQ's thread, and its copies.
// None of them blocks, raises SIGPIPE or survives an exec.
#pragma once

#include <poll.h>

#include <memory>
#include <optional>

#include "common/base/clock.h"
#include "common/base/os/file.h"
#include "common/net/mesh/mesh_card.h"
#include "common/net/mesh/mesh_link.h"

namespace ckpt::net {

// The same for all processes that can call each other by a LocalName. Throws where there is no /proc.
base::Digest own_name_space();

base::File listen_on(const Address& address);
base::File listen_on(const LocalName& name);
std::uint16_t port_of(const base::File& listener);

// Accepts one connection. The result is not open when none is waiting.
base::File accept_call(const base::File& listener);

// The socket becomes writable once the call has been put through or has failed, and a failure shows when it is used.
// The second is not open when the listener has too many calls waiting: try again.
base::File call(const Address& address);
base::File call(const LocalName& name);

// As poll(2), but a signal only makes it return early.
void await_sockets(std::span<pollfd> sockets, std::optional<base::Duration> limit);

// Returns the number of bytes, which is 0 when none has come yet, or nothing at the end of the stream.
std::optional<std::size_t> receive_some(const base::File& socket, base::ByteSpan room);
// Returns the number of bytes taken from the front of the parts, or nothing when the connection has failed.
std::optional<std::size_t> send_some(const base::File& socket, std::span<const base::ByteView> parts);

std::unique_ptr<MeshLink> make_socket_link(base::File socket);

}  // namespace ckpt::net
