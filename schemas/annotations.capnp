# Hints for generator/, which turns these schemas into plain C++ structs.
@0x86a7bf37d7b4d26d;

$import "/capnp/c++.capnp".namespace("ckpt::schemas::raw");

annotation cpp(field) :Text;
# The C++ type of a Data field, which is otherwise std::string: an id from common/base/ids.h, such as "SegmentId",
# or "SegmentId[]" for a vector of them laid end to end.
