// The code of a group of ranks, on one stripe: a column of cells for each member. Pure: bytes in, bytes out.
#pragma once

#include <memory>
#include <span>

#include "schemas/memory.h"

namespace ckpt::memory {

// A column's data cells lie end to end, and so do its parity cells.
struct Column {
    std::byte* data = nullptr;
    std::byte* parity = nullptr;
};

// Cells are a multiple of coding::piece_unit_bytes long.
class GroupCode {
public:
    virtual ~GroupCode() = default;

    virtual unsigned data_cells(unsigned column) const = 0;
    virtual unsigned parity_cells(unsigned column) const = 0;

    // Fills all the parity, or with `lost` columns, all of those from the others.
    virtual void solve(std::span<const Column> columns, std::size_t cell_bytes) const = 0;
};

// One that encodes if no column is lost. Throws Code::unavailable when too many are.
std::unique_ptr<GroupCode> make_group_code(schemas::MemoryCode code, unsigned columns,
                                           std::span<const unsigned> lost = {});

unsigned fewest_members(schemas::MemoryCode code);
unsigned most_members(schemas::MemoryCode code);
// How many of them a group can lose.
unsigned tolerance(schemas::MemoryCode code, unsigned members);

}  // namespace ckpt::memory
