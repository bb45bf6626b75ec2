#include "common/base/version.h"

namespace ckpt::base {

const char* version() {
    return CKPT_VERSION;
}

}  // namespace ckpt::base
