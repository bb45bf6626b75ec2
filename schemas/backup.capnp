# `ckpt backup`: how the manager's files travel to the command, and how they lie in the backup.
@0xd3a1f07c59b2e648;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
using import "annotations.capnp".cpp;

struct BackupPiece {
  file @0 :Text;  # Its path in the manager's data folder.
  offset @1 :UInt64;
  bytes @2 :Data;
}

struct BackupChunk {
  # About a MiB of the files, in order.

  pieces @0 :List(BackupPiece);
  last @1 :Bool;
  manager @2 :Data $cpp("PublicKey");  # Whose backup it is.
}

struct ReadBackup {
  # The first request with an id fixes the moment that is copied.

  id @0 :Data $cpp("LeaseId");
  file @1 :UInt64;  # These two are 0 at first, and then come from the reply before.
  offset @2 :UInt64;

  struct Reply {
    ready @0 :Bool;  # False while the databases are being copied: ask again.
    chunk @1 :BackupChunk;
    file @2 :UInt64;
    offset @3 :UInt64;
  }
}
