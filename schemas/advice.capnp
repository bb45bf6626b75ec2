# What `ckpt plan` asks the CDRM.
@0x8e73d17e6f7d1ca7;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");

struct SchemePlan {
  asked @0 :Text;     # The scheme as it was named, or "auto".
  scheme @1 :Text;    # What a save would use now. Empty when it would fail.
  note @2 :Text;      # Why that is narrower than what was asked, or why the save would fail.
  groups @3 :UInt32;
  nodes @4 :List(Text);  # The first group.
  loss @5 :Float64;      # The chance that a whole checkpoint cannot be restored.
}

struct PlanSchemes {
  # Weighs schemes for a checkpoint that is saved now. It changes nothing.

  schemes @0 :List(Text);  # Empty for the usual ones.
  job @1 :Data;            # The job's name, which decides among equal nodes.
  ranks @2 :UInt32;
  everywhere @3 :Bool;     # Use as many groups as fit, however few the ranks are.
  hasTarget @4 :Bool;      # If false, the manager's own target holds.
  target @5 :Float64;

  struct Reply {
    schemes @0 :List(SchemePlan);
    target @1 :Float64;
    nodes @2 :UInt32;
    idleNodes @3 :UInt32;
    watchedHours @4 :UInt32;
    waveHours @5 :UInt32;  # The watched hours in which nodes went out of reach together.
    keep @6 :UInt32;
    secondsBetweenFailures @7 :Float64;
  }
}
