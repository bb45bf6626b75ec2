# What clusters store about their peers, and about checkpoints that are kept in other clusters.
@0xc7e19b5a4d02f381;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;
using Stored = import "stored.capnp";

struct ClusterCard {
  name @0 :Text;
  address @1 :Text;
  key @2 :Data $cpp("PublicKey");  # Its manager's. This is the cluster's identity.
}

struct Terms {
  # What one cluster grants another.

  quotaBytes @0 :UInt64;
  allowed @1 :List(Text);  # See federation/records/peer_access.h.
}

struct PeerRecord {
  card @0 :ClusterCard;
  granted @1 :Terms;
  received @2 :Terms;  # What the peer grants this cluster, as it last stated it.
}

struct PeerToken {
  inviter @0 :ClusterCard;
  secret @1 :Data $cpp("SecretKey");
}

struct Invitation {
  key @0 :Data $cpp("PublicKey");  # Of the token's secret.
  name @1 :Text;                   # Empty to call the peer what it calls itself.
  granted @2 :Terms;
  expiresUnixMs @3 :Int64;
  claimedBy @4 :Data $cpp("PublicKey");
  accepted @5 :Bool;
}

struct Parcel {
  # The fragments of one segment that went to one cluster together, end to end.

  id @0 :Data $cpp("ParcelId");
  host @1 :Data $cpp("PublicKey");
  fragments @2 :List(UInt16);
}

struct RemoteSegment {
  id @0 :Data $cpp("SegmentId");  # As the parts name it.
  shape @1 :Stored.SegmentShape;
  digest @2 :Data $cpp("Digest");
  fragmentDigests @3 :Data $cpp("Digest[]");  # Each of a whole fragment; zeros for one that was never made.
  parcels @4 :List(Parcel);
}

struct RemoteVersion {
  checkpoint @0 :Stored.CheckpointRecord;  # Without its segments.
  revision @1 :UInt64;                     # The first revision of the record that had this version.
}

struct RemoteRecord {
  # All that is needed to find and read one job's remote checkpoints. Only the job's home changes it.

  format @0 :UInt16;
  lineage @1 :Data $cpp("LineageId");
  revision @2 :UInt64;
  job @3 :Data;
  readerSecret @4 :Data $cpp("SecretKey");  # The hosts let its holder read this lineage, and nothing else.
  hosts @5 :List(ClusterCard);
  firstVersion @6 :UInt64;            # Versions below it belong to a job that has finished.
  versions @7 :List(RemoteVersion);   # Oldest first.
  segments @8 :List(RemoteSegment);
  ancestors @9 :Data $cpp("LineageId[]");  # The job's lineages in its earlier homes.
}

struct SignedRecord {
  record @0 :Data;  # A RemoteRecord.
  signer @1 :Data;  # The home's Ed25519 key.
  signature @2 :Data;
}

struct Receipt {
  # Says that a peer may hold something of a lineage.

  peer @0 :Data $cpp("PublicKey");
  revision @1 :UInt64;  # The one that it has acknowledged.
  hasRecord @2 :Bool;
}

struct Origin {
  # Where a job was recalled from.

  home @0 :Data $cpp("PublicKey");
  lineage @1 :Data $cpp("LineageId");
  readerSecret @2 :Data $cpp("SecretKey");
  version @3 :UInt64;  # Only a later version is recalled unasked.
  localVersion @4 :UInt64;
  newestVersion @5 :UInt64;      # The newest version that the lineage had at the recall.
  untold @6 :List(ClusterCard);  # Its hosts that have yet to hear that the job went on here.
}

struct HomeJob {
  # The home's own state for a lineage.

  record @0 :RemoteRecord;
  scheme @1 :Text;
  sending @2 :UInt64;  # These two versions are kept in the home cluster until they are remote.
  due @3 :UInt64;
  sent @4 :List(RemoteSegment);  # The segments of `sending` that have been sent so far.
  receipts @5 :List(Receipt);
  origin @6 :Origin;
}

struct Takeover {
  cluster @0 :Text;
  newestVersion @1 :UInt64;  # The takeover no longer applies once the home has a later version.
}
