#include "federation/records/signed_record.h"

#include "common/net/auth/signature.h"
#include "federation/records/home_job.h"

namespace ckpt::federation {
namespace {

constexpr std::string_view purpose = "ckptpeer";

}  // namespace

std::string signer_of(const base::SecretKey& manager) {
    return net::SigningKey(manager, purpose).signer();
}

std::string sign_record(const schemas::RemoteRecord& record, const base::SecretKey& manager) {
    const net::SigningKey key(manager, purpose);
    const std::string bytes = encode(record);
    return encode(schemas::SignedRecord{bytes, key.signer(), key.sign(bytes)});
}

OpenedRecord open_record(const std::string& bytes) {
    const auto in = schemas::decode<schemas::SignedRecord>(base::bytes_of(bytes));
    if (!net::is_signed_by(in.signer, in.record, in.signature))
        base::fail(base::Code::damaged, "a remote checkpoint's record does not match its signature");
    return {parse_record(in.record), in.signer};
}

}  // namespace ckpt::federation
