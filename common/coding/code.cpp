#include "common/coding/code.h"

#include "common/coding/array_code.h"
#include "common/coding/kernel.h"
#include "common/coding/matrix_code.h"
#include "common/coding/replica_code.h"
#include "common/coding/work.h"
#include "common/coding/xor_code.h"

namespace ckpt::coding {

void Code::encode(base::ByteView stripe, std::span<const base::ByteSpan> pieces) const {
    plan_encode(stripe, pieces, Split::stripes).run();
}

void Code::decode(std::span<const base::ByteView> pieces, base::ByteSpan stripe) const {
    plan_decode(pieces, stripe, Split::stripes).run();
}

std::size_t piece_unit_of(const Scheme& scheme) {
    if (scheme.code == CodeId::rdp) return rdp_rows(scheme.data) * piece_unit_bytes;
    if (scheme.code == CodeId::bcode) return bcode_rows(scheme.fragments()) * piece_unit_bytes;
    return piece_unit_bytes;
}

std::unique_ptr<Code> make_code(const Scheme& scheme, const Kernel& kernel) {
    validate(scheme);
    if (scheme.code == CodeId::replica) return make_replica_code(scheme);
    if (scheme.code == CodeId::rdp || scheme.code == CodeId::bcode) return make_xor_code(scheme);
    return make_matrix_code(scheme, kernel);
}

std::unique_ptr<Code> make_code(const Scheme& scheme) {
    return make_code(scheme, active_kernel());
}

}  // namespace ckpt::coding
