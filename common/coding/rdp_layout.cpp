#include "common/base/error.h"
#include "common/coding/array_code.h"
#include "common/coding/primes.h"

namespace ckpt::coding {
namespace {

// Keeps the numbers of the cells within 32 bits.
constexpr unsigned max_data_columns = 65'000;

}  // namespace

unsigned rdp_rows(unsigned data_columns) {
    if (data_columns == 0 || data_columns > max_data_columns) {
        base::fail(base::Code::invalid, "RDP has from 1 to {} data columns, not {}", max_data_columns, data_columns);
    }
    unsigned prime = data_columns + 1;
    while (!is_prime(prime)) ++prime;
    return prime - 1;
}

ArrayLayout rdp_layout(unsigned data_columns) {
    const unsigned rows = rdp_rows(data_columns);
    const unsigned prime = rows + 1;
    ArrayLayout layout{.columns = data_columns + 2, .rows = rows};
    layout.data_rows.assign(data_columns, rows);
    layout.data_rows.resize(layout.columns, 0);

    // The rows' equations, then the diagonals'. The last diagonal has none.
    layout.equations.resize(2 * rows);
    for (unsigned column = 0; column <= data_columns; ++column) {
        // Row parity keeps its place in the full code, after the columns of zeros that shortening leaves out.
        const unsigned place = column < data_columns ? column : prime - 1;
        for (unsigned row = 0; row < rows; ++row) {
            const unsigned diagonal = (row + place) % prime;
            layout.equations[row].push_back(column * rows + row);
            if (diagonal < rows) layout.equations[rows + diagonal].push_back(column * rows + row);
        }
    }
    for (unsigned row = 0; row < rows; ++row) layout.equations[rows + row].push_back((data_columns + 1) * rows + row);
    return layout;
}

}  // namespace ckpt::coding
