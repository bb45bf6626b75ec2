# What every request and reply starts with.
@0xd2603c9c3ded3cc7;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;

struct Envelope {
  # A message is one ZeroMQ frame: the sizes of this envelope and of the body (32 bits each, little-endian), those
  # two, and bulk bytes if there are any.
  # A request is a struct with a nested struct named Reply. Every request is safe to repeat.

  protocol @0 :UInt16;
  id @1 :UInt64;                      # Chosen by the caller and repeated in the reply. 0 is a sign of life.
  kind @2 :UInt64;                    # The request's Cap'n Proto type id, which follows from its name.
  errorCode @3 :UInt16;               # A base::Code in a reply that failed, which then has an empty body.
  errorText @4 :Text;
  caller @5 :Data $cpp("PublicKey");  # Believed only in an insecure cluster.
}

enum Role {
  stranger @0;
  admin @1;
  user @2;
  node @3;
  manager @4;  # To a node, the manager. To the manager, the client that it runs for other clusters.
  rank @5;
  peer @6;     # The manager of a peered cluster.
  guest @7;    # Has the reader key of something that a peer stored here.
  invitee @8;  # Has an invitation to become a peer.
  newcomer @9;  # Has an invitation to become a member.
}

struct Member {
  # Who a key belongs to.

  role @0 :Role;
  name @1 :Text;
  job @2 :Data;  # For a rank: the job and the attempt that its key was made for.
  attempt @3 :UInt64;
}
