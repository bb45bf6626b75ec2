// Empties a node, so that it can be taken away without any checkpoint losing redundancy.
#pragma once

#include <string>

#include "client/connection/connection.h"

namespace ckpt::admin {

// Returns once the node holds no fragment and runs no rank, and logs its progress meanwhile. Throws Code::unavailable
// if the other nodes cannot take its fragments now. The node then stays marked, and is emptied when they can.
void drain(client::Connection& connection, const std::string& node);

// Puts the node back in use.
void undo_drain(client::Connection& connection, const std::string& node);

}  // namespace ckpt::admin
