// The signal on which a program has asked to save and stop.
#pragma once

namespace ckpt::context {

// Handles the signal while it exists, and then puts back what was there. Number 0 is no signal.
class StopSignal {
public:
    explicit StopSignal(int number);
    StopSignal(const StopSignal&) = delete;
    StopSignal& operator=(const StopSignal&) = delete;
    ~StopSignal();

    bool has_come() const;
    // Makes has_come() false until the signal comes again.
    void clear();

private:
    int number_;
    unsigned seen_;
};

}  // namespace ckpt::context
