// The secret keys that a config names: present, whole, private, and the right ones.
#pragma once

#include "client/doctor/setup.h"

namespace ckpt::doctor {

// Returns the member's key, if it can be used.
std::optional<net::KeyPair> check_keys(const Setup& setup, Findings& found);

// How this kind of member comes by a key that the manager accepts.
std::string how_to_join(Kind kind);

}  // namespace ckpt::doctor
