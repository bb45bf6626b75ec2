# The records that are kept on disk. docs/formats.md shows how they fit together.
@0xf56970ff47efe026;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;

const formatVersion :UInt16 = 1;

struct Code {
  id @0 :UInt16;  # A coding::CodeId.
  data @1 :UInt16;
  parity @2 :UInt16;
}

struct SegmentShape {
  # All that is needed to cut a segment into stripes and pieces.

  code @0 :Code;
  sizeBytes @1 :UInt64;
  pieceBytes @2 :UInt32;  # Of every stripe but the last, whose pieces may be shorter.
}

struct FragmentHeader {
  # Follows the pieces in a fragment's file.

  format @0 :UInt16;
  segment @1 :Data $cpp("SegmentId");
  index @2 :UInt16;
  shape @3 :SegmentShape;
  pieceDigests @4 :Data $cpp("Digest[]");
}

struct SegmentRecord {
  id @0 :Data $cpp("SegmentId");
  shape @1 :SegmentShape;
  fragmentDigests @2 :Data $cpp("Digest[]");  # Each is the digest of that fragment's piece digests.
  stores @3 :Data $cpp("StoreId[]");          # Where each fragment is.
}

struct Block {
  segment @0 :UInt32;  # An index into the part's list of segments.
  offset @1 :UInt64;
  sizeBytes @2 :UInt32;
  digest @3 :Data $cpp("Digest");
}

enum EntryKind {
  region @0;
  file @1;
  folder @2;
  symlink @3;
  runtime @4;  # The state of the BSP runtime.
}

struct Entry {
  kind @0 :EntryKind;
  name @1 :Data;  # A region's name, or a relative path. Any bytes.
  sizeBytes @2 :UInt64;
  blocks @3 :List(Block);  # The content, in order.

  elementType @4 :UInt16;  # For a region: its ckpt_type, and the byte order of the machine that saved it.
  bigEndian @5 :Bool;

  mode @6 :UInt32;  # For the others.
  modifiedSeconds @7 :Int64;
  modifiedNanoseconds @8 :UInt32;
  linkTarget @9 :Data;
}

struct Manifest {
  format @0 :UInt16;
  entries @1 :List(Entry);
}

struct PartRecord {
  rank @0 :UInt32;
  sizeBytes @1 :UInt64;  # Of the entries' content.
  segments @2 :Data $cpp("SegmentId[]");
  manifest @3 :List(Block);  # The manifest is stored like any other content.
}

struct SaveKey {
  # Names one save before it has a version. All ranks work it out alike, without asking.

  job @0 :Data;
  attempt @1 :UInt64;
  sequence @2 :UInt64;  # Counts the attempt's saves, from 1.
}

struct CheckpointRecord {
  # The commit record. Nodes that hold the checkpoint's fragments keep a copy.

  format @0 :UInt16;
  id @1 :Data $cpp("CheckpointId");
  save @2 :SaveKey;
  version @3 :UInt64;
  owner @4 :Text;
  createdUnixMs @5 :Int64;
  ranks @6 :UInt32;
  parts @7 :List(PartRecord);
  segments @8 :List(SegmentRecord);
}

struct StoreRecord {
  # Marks a node's data folder.

  format @0 :UInt16;
  id @1 :Data $cpp("StoreId");
}
