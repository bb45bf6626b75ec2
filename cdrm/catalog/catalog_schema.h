#pragma once

#include <span>

namespace ckpt::cdrm {

// For base::Database. A released migration never changes: append a new one.
std::span<const char* const> catalog_migrations();

}  // namespace ckpt::cdrm
