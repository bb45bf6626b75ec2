// Stores a job's program and inputs with far more parity than a checkpoint gets, since they must last the whole run.
#pragma once

#include "client/connection/connection.h"
#include "client/progress/meter.h"
#include "libckpt/files/save_files.h"

namespace ckpt::shipping {

// The scheme for a shipment on `width` nodes. It survives the loss of two thirds of them, or half if it is large.
std::string shipment_scheme(std::size_t width, std::uint64_t size_bytes);

// Waits for an idle node if there is none, and makes do with fewer when some are lost on the way.
void store_shipment(client::Connection& connection, const std::string& name, const std::vector<files::Item>& items,
                    const progress::StartMeter& start_meter);

}  // namespace ckpt::shipping
