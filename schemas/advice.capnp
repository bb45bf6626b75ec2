# What `ckpt plan` asks the CDRM.
@0x8e73d17e6f7d1ca7;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");
