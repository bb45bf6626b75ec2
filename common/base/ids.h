// The ids, hashes and keys that components exchange.
#pragma once

#include "common/base/fixed_bytes.h"

namespace ckpt::base {

using Digest = FixedBytes<struct DigestTag, 16>;        // XXH3-128, in its canonical byte order
using PublicKey = FixedBytes<struct PublicKeyTag, 32>;  // Curve25519; a member's identity
using SecretKey = FixedBytes<struct SecretKeyTag, 32>;

using SegmentId = FixedBytes<struct SegmentTag, 16>;
using CheckpointId = FixedBytes<struct CheckpointTag, 16>;
using StoreId = FixedBytes<struct StoreTag, 16>;  // one node's data folder; a wiped folder gets a new one
using BootId = FixedBytes<struct BootTag, 16>;    // one life of a node's process
using LeaseId = FixedBytes<struct LeaseTag, 16>;  // one client's hold on a job name and on checkpoints
using RunId = FixedBytes<struct RunTag, 16>;      // one invocation of `ckpt run`

using LineageId = FixedBytes<struct LineageTag, 16>;  // one job's remote checkpoints, from one home cluster
using ParcelId = FixedBytes<struct ParcelTag, 16>;    // some fragments of one segment, in another cluster

}  // namespace ckpt::base
