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

    // Fills all the parity cells. If columns are `lost`, it fills all of their cells from the other columns instead.
    virtual void solve(std::span<const Column> columns, std::size_t cell_bytes) const = 0;
};

// The result encodes if no column is lost, and otherwise rebuilds. Throws Code::unavailable when too many are.
std::unique_ptr<GroupCode> make_group_code(schemas::MemoryCode code, unsigned columns,
                                           std::span<const unsigned> lost = {});

unsigned fewest_members(schemas::MemoryCode code);
unsigned most_members(schemas::MemoryCode code);
// How many of its members a group can lose.
unsigned tolerance(schemas::MemoryCode code, unsigned members);

}  // namespace ckpt::memory
