# Between the managers of peered clusters, and from the command line about them.
@0xe4a6d1f0839b57c2;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;
using Remote = import "remote.capnp";

# Peering.

struct ClaimInvitation {
  # Sent with the token's key. It binds the invitation to one cluster, whose own key is then let in.

  cluster @0 :Data $cpp("PublicKey");

  struct Reply {}
}

struct AcceptInvitation {
  # Sent with the key that was claimed, which proves that the caller has it.

  invitation @0 :Data $cpp("PublicKey");
  name @1 :Text;
  address @2 :Text;
  terms @3 :Remote.Terms;

  struct Reply {
    terms @0 :Remote.Terms;
  }
}

# From a job's home to its hosts. None of these names an owner: that is always the caller.

struct Holding {
  lineage @0 :Data $cpp("LineageId");
  revision @1 :UInt64;  # 0 while the host has only parcels of the lineage.
  hasRecord @2 :Bool;
  parcels @3 :Data $cpp("ParcelId[]");
  unreadable @4 :Data $cpp("ParcelId[]");  # Those of `parcels` whose nodes are out of reach.
}

struct SurveyHoldings {
  known @0 :List(Holding);  # What the caller knows. Only the lineages and revisions are filled in.

  struct Reply {
    terms @0 :Remote.Terms;
    usedBytes @1 :UInt64;
    holdings @2 :List(Holding);
    records @3 :List(Data);  # The records that are newer than the caller knows, because it has lost its own.
  }
}

struct WriteParcel {
  # The bulk bytes are the next stretch of the parcel. The last is answered once the parcel is durable.
  # A peer sends one parcel at a time, and repeats a failed one from its start.

  lineage @0 :Data $cpp("LineageId");
  parcel @1 :Data $cpp("ParcelId");
  sizeBytes @2 :UInt64;
  digest @3 :Data $cpp("Digest");
  offset @4 :UInt64;

  struct Reply {}
}

struct DepositRecord {
  lineage @0 :Data $cpp("LineageId");
  revision @1 :UInt64;
  reader @2 :Data $cpp("PublicKey");
  record @3 :Data;  # A SignedRecord. Empty for a host that may not resume the job.

  struct Reply {}
}

struct DropParcels {
  # Deletes parcels, but does nothing while the lineage is being read. The next survey shows what is left.

  lineage @0 :Data $cpp("LineageId");
  parcels @1 :Data $cpp("ParcelId[]");
  everything @2 :Bool;  # Drop all parcels, and the record too.

  struct Reply {}
}

# From a reader: the home, or a guest, which has the record's reader key.

struct LineageKey {
  home @0 :Data $cpp("PublicKey");
  lineage @1 :Data $cpp("LineageId");
}

struct ReadParcel {
  key @0 :LineageKey;
  parcel @1 :Data $cpp("ParcelId");
  offset @2 :UInt64;
  sizeBytes @3 :UInt32;

  struct Reply {}  # With the bulk bytes.
}

struct FetchRecord {
  key @0 :LineageKey;

  struct Reply {
    record @0 :Data;  # As it was deposited.
    takeover @1 :Remote.Takeover;
  }
}

struct HoldLineage {
  # Keeps the lineage's parcels from being dropped, for a minute.

  key @0 :LineageKey;
  lease @1 :Data $cpp("LeaseId");
  last @2 :Bool;

  struct Reply {}
}

struct NoteTakeover {
  # Says that the job has gone on in another cluster. Its only effect is that no third cluster resumes the job unasked.

  key @0 :LineageKey;
  takeover @1 :Remote.Takeover;

  struct Reply {}
}

struct ProbeHome {
  # From a host to the home, before it resumes the home's job.

  lineage @0 :Data $cpp("LineageId");

  struct Reply {
    record @0 :Data;  # Empty unless the caller is one of the lineage's hosts, and may resume it.
  }
}

# From the command line.

struct InvitePeer {
  secret @0 :Data $cpp("SecretKey");
  name @1 :Text;
  terms @2 :Remote.Terms;
  validMs @3 :Int64;

  struct Reply {
    token @0 :Text;
    expiresUnixMs @1 :Int64;
  }
}

struct PeerSummary {
  peer @0 :Remote.PeerRecord;
  trouble @1 :Text;  # Empty while it answers.
  hostedBytes @2 :UInt64;
  storedBytes @3 :UInt64;  # What this cluster has stored at the peer.
}

struct AddPeer {
  token @0 :Text;
  name @1 :Text;
  terms @2 :Remote.Terms;

  struct Reply {
    peer @0 :Remote.PeerRecord;
  }
}

struct ChangePeer {
  name @0 :Text;
  terms @1 :Remote.Terms;
  setsQuota @2 :Bool;
  setsAllowed @3 :Bool;
  address @4 :Text;  # Empty to leave the address as it is.

  struct Reply {
    peer @0 :Remote.PeerRecord;
  }
}

struct RemovePeer {
  name @0 :Text;
  purge @1 :Bool;  # Without it, a peer that has data here is not removed.
  request @2 :Data $cpp("LeaseId");  # Random; a repeated request gets the first one's answer.

  struct Reply {
    freedBytes @0 :UInt64;
  }
}

struct ListPeers {
  struct Reply {
    peers @0 :List(PeerSummary);
  }
}

struct RequirePeers {
  # Fails, saying why, when no remote checkpoint could be made.

  struct Reply {}
}

enum RemoteState {
  stored @0;
  pending @1;  # Being sent, or waiting its turn.
  overdue @2;  # The last try failed.
  held @3;     # Another cluster's, whose record is here.
}

struct RemoteSummary {
  job @0 :Data;
  version @1 :UInt64;
  state @2 :RemoteState;
  home @3 :Text;
  sizeBytes @4 :UInt64;
  createdUnixMs @5 :Int64;
  scheme @6 :Text;
  clusters @7 :List(Text);
  missingClusters @8 :List(Text);
  canLose @9 :Int32;  # Clusters besides its home; negative while it is out of reach. For a stored one.
  reason @10 :Text;
  finished @11 :Bool;
}

struct ListRemote {
  job @0 :Data;  # Empty for all.

  struct Reply {
    checkpoints @0 :List(RemoteSummary);
  }
}

struct RecallJob {
  # Copies another cluster's checkpoint into this one's catalog. Repeated until it has a version.

  job @0 :Data;
  home @1 :Text;  # Empty when only one cluster has such a job.
  version @2 :UInt64;
  request @3 :Data $cpp("LeaseId");

  struct Reply {
    waiting @0 :Text;
    home @1 :Text;
    homeVersion @2 :UInt64;
    version @3 :UInt64;
  }
}
