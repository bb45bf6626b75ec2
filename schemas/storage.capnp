# Requests to an ADR.
@0xb8dc45e745550525;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;
using Catalog = import "catalog.capnp";
using Stored = import "stored.capnp";

struct FragmentKey {
  segment @0 :Data $cpp("SegmentId");
  index @1 :UInt16;
}

struct WritePiece {
  # One piece, or several that follow each other, as the bulk bytes. Requests may come in any order; the one that
  # completes the fragment makes it durable.

  store @0 :Data $cpp("StoreId");  # Refused if the node's data folder is another one by now.
  fragment @1 :FragmentKey;
  shape @2 :Stored.SegmentShape;
  piece @3 :UInt32;  # The number of the first piece.
  digests @4 :Data $cpp("Digest[]");  # One for each piece.
  ticket @5 :Data;  # See tickets.capnp.

  struct Reply {
    creditBytes @0 :UInt64;                 # How much the writer may have unanswered. One request is always allowed.
    fragmentDigest @1 :Data $cpp("Digest");  # Set once the whole fragment is durable.
  }
}

struct ReadPiece {
  fragment @0 :FragmentKey;
  piece @1 :UInt32;
  ticket @2 :Data;
  more @3 :UInt32;  # How many of the pieces after it to add. Together they are at most 4 MiB.
  sizeBytes @4 :UInt64;
  # The size of them all, or 0 for up to 256 KiB. The node books it against its limit, and sends no more.

  struct Reply {
    # The pieces are the bulk bytes.
    pieceDigests @0 :Data $cpp("Digest[]");  # Of the whole fragment.
  }
}

struct WriteRecord {
  # From the manager. Answered once the record is durable.

  store @0 :Data $cpp("StoreId");
  record @1 :Stored.CheckpointRecord;

  struct Reply {}
}

struct ReadRecord {
  # From the manager.

  id @0 :Data $cpp("CheckpointId");

  struct Reply {
    record @0 :Stored.CheckpointRecord;
  }
}

struct RebuildFragment {
  # From the manager. The node fetches the fragment, or decodes it from the others, and answers once its copy is
  # durable and matches the digest in the record.

  store @0 :Data $cpp("StoreId");
  segment @1 :Stored.SegmentRecord;  # A lost fragment has no store.
  index @2 :UInt16;
  sources @3 :List(Catalog.Location);
  bytesPerSecond @4 :UInt64;  # The most that it may read.
  ticket @5 :Data;            # To read the sources.

  struct Reply {}
}
