# How a node learns who may use it, and for what.
@0xd56d80e6b9b6c864;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;
using Envelope = import "envelope.capnp";
using Stored = import "stored.capnp";

struct Ticket {
  # A ticket travels as the manager's Ed25519 signature (64 bytes), followed by this record.

  holder @0 :Data $cpp("PublicKey");
  issuer @1 :Data $cpp("BootId");
  expiresMs @2 :Int64;  # By the issuer's clock.
  segments @3 :Data $cpp("SegmentId[]");

  # A ticket to write has one segment, and the three fields below. Any other is a ticket to read.
  targets @4 :Data $cpp("StoreId[]");  # By fragment.
  code @5 :Stored.Code;
  sizeBytes @6 :UInt64;
}

struct Issuer {
  # One life of the manager. Its clock starts with it, so no machine's wall clock matters.

  boot @0 :Data $cpp("BootId");
  clockMs @1 :Int64;
  signer @2 :Data;  # The Ed25519 key.
}

struct RenewTicket {
  # Asks the manager for a new ticket in place of this one. Its holder sends it, unless that is a node.

  ticket @0 :Data;

  struct Reply {
    ticket @0 :Data;
  }
}

struct LookUpKey {
  # From a node that meets a key it does not know.

  key @0 :Data $cpp("PublicKey");

  struct Reply {
    member @0 :Envelope.Member;  # Without a rank's job.
    issuer @1 :Issuer;
  }
}

struct CheckKeys {
  # From a node, every second, with the keys that it has admitted lately.

  keys @0 :Data $cpp("PublicKey[]");

  struct Reply {
    strangers @0 :Data $cpp("PublicKey[]");
    issuer @1 :Issuer;
  }
}
