// Turns the structs generated from these schemas into Cap'n Proto bytes and back.
#pragma once

#include <string>

#include "common/base/bytes.h"

namespace ckpt::schemas {

// Each generated header declares, for each of its structs:
//
//   std::string encode(const Record&);
//   void decode_into(base::ByteView, Record&);
//
// The bytes need no alignment. Any that are not such a record throw Code::damaged.
template <typename Record>
Record decode(base::ByteView bytes) {
    Record record;
    decode_into(bytes, record);
    return record;
}

}  // namespace ckpt::schemas
