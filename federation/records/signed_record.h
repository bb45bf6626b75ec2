// A job's record as it travels. Its home signs it, so that a host can pass it on but cannot change it.
#pragma once

#include <string>

#include "schemas/remote.h"

namespace ckpt::federation {

struct OpenedRecord {
    schemas::RemoteRecord record{};
    std::string signer{};
};

// The signing key follows from the manager's secret key, so a manager that has lost all else still knows its records.
std::string signer_of(const base::SecretKey& manager);
std::string sign_record(const schemas::RemoteRecord& record, const base::SecretKey& manager);

// Whether the signer is the right one is for the caller to check. Throws Code::damaged for a wrong signature, and
// otherwise as parse_record() does.
OpenedRecord open_record(const std::string& bytes);

}  // namespace ckpt::federation
