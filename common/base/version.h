#pragma once

namespace ckpt::base {

// This release, such as "0.1.0".
const char* version();

}  // namespace ckpt::base
