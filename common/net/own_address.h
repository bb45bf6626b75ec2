// Where other machines can reach this one.
#pragma once

#include <string>

namespace ckpt::net {

// The numeric address of the interface with the default route, else of any other that is up; IPv4 if it has both.
// Empty when there is only loopback. Sends nothing.
std::string own_host();

// Judges by the text alone: no name is looked up.
bool is_loopback(const std::string& host);

// "::" where this machine has IPv6, which takes IPv4 connections too, else "0.0.0.0".
std::string every_host();

}  // namespace ckpt::net
