# Inviting, joining and revoking, and what the manager stores about them.
@0xadc5db0b4896a9b4;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;
using Envelope = import "envelope.capnp";

struct MemberRecord {
  key @0 :Data $cpp("PublicKey");
  name @1 :Text;
  role @2 :Envelope.Role;
  joinedUnixMs @3 :Int64;  # 0 for one from the config.
  revokedUnixMs @4 :Int64;
  invitation @5 :Data $cpp("PublicKey");
}

struct MemberInvitation {
  key @0 :Data $cpp("PublicKey");  # The public key of the token's secret. The manager never sees the secret.
  role @1 :Envelope.Role;
  name @2 :Text;  # Empty lets the newcomer choose one that nobody has had.
  uses @3 :UInt32;  # 0 is any number.
  used @4 :UInt32;
  expiresUnixMs @5 :Int64;
  inviter @6 :Text;
}

struct InviteMember {
  key @0 :Data $cpp("PublicKey");
  role @1 :Envelope.Role;
  name @2 :Text;
  uses @3 :UInt32;
  validMs @4 :Int64;

  struct Reply {
    invitation @0 :MemberInvitation;
  }
}

struct JoinCluster {
  # Sent with the token's key.

  key @0 :Data $cpp("PublicKey");
  name @1 :Text;
  insists @2 :Bool;  # Refuse, if the name cannot be had, rather than give another.

  struct Reply {
    member @0 :Envelope.Member;
    keyIsRevoked @1 :Bool;  # Nothing was done; ask again with a new key.
  }
}

struct RevokeMember {
  name @0 :Text;  # A member's name, or an invitation's id.

  struct Reply {
    role @0 :Envelope.Role;  # A newcomer for an invitation.
    cancelledJobs @1 :List(Data);
    fragments @2 :UInt64;  # For a node, the number of fragments that it held.
  }
}

struct MemberSummary {
  record @0 :MemberRecord;
  usedBytes @1 :UInt64;
  quotaBytes @2 :UInt64;
  hasQuota @3 :Bool;
}

struct ListMembers {
  # A user gets their own entry alone.

  struct Reply {
    members @0 :List(MemberSummary);
    invitations @1 :List(MemberInvitation);  # Those that still work.
  }
}
