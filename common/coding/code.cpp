#include "common/coding/code.h"

#include "common/coding/kernel.h"
#include "common/coding/matrix_code.h"
#include "common/coding/replica_code.h"

namespace ckpt::coding {

std::unique_ptr<Code> make_code(const Scheme& scheme, const Kernel& kernel) {
    validate(scheme);
    if (scheme.code == CodeId::replica) return make_replica_code(scheme);
    return make_matrix_code(scheme, kernel);
}

std::unique_ptr<Code> make_code(const Scheme& scheme) {
    return make_code(scheme, active_kernel());
}

}  // namespace ckpt::coding
