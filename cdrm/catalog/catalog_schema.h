#pragma once

#include <span>

namespace ckpt::cdrm {

// The migrations of catalog.db, in the form that base::Database takes. A released migration never changes: append a new
// one.
std::span<const char* const> catalog_migrations();

}  // namespace ckpt::cdrm
