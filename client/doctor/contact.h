// Greets a daemon, and tells apart the ways in which that can fail.
#pragma once

#include <vector>

#include "common/base/clock.h"
#include "common/net/auth/keys.h"
#include "schemas/membership.h"

namespace ckpt::doctor {

// How far a greeting got, in order.
enum class Reach {
    unknown_host,
    no_route,
    silent,        // no answer to the connection: the machine is off, or a firewall drops it
    refused,       // nothing listens there
    open,          // something does; all that knock() can tell
    mute,          // it accepts connections and says nothing
    handshake,     // it has another key, disagrees on `insecure`, or is another program
    denied,        // it refuses our key
    incompatible,  // it speaks another protocol
    older,         // it accepts our key, but is from before there were greetings
    answered,
};

struct Contact {
    Reach reach = Reach::silent;
    std::string detail{};  // what happened, with the address
    schemas::Greet::Reply greeting{};

    bool is_working() const { return reach >= Reach::older; }
};

// All of these give up after `timeout`, not counting the look-up of a host's name, which has the resolver's own limit.
// Only connects, so it needs no key.
Contact knock(const std::string& address, base::Duration timeout);
Contact greet(const net::Identity& identity, const net::Endpoint& daemon, base::Duration timeout);
// Greets hundreds of daemons at a time, and returns their contacts in the same order.
std::vector<Contact> greet_all(const net::Identity& identity, const std::vector<net::Endpoint>& daemons,
                               base::Duration timeout);

// What to do about a greeting that got no further than the network. `start` is for when nothing listens.
std::string network_remedy(Reach reach, const std::string& address, const std::string& start);

}  // namespace ckpt::doctor
