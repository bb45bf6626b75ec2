// The rules of docs/reference/wrap-rules.md, on a pretended folder and clock. Files settle in one second.
#include "client/wrap/write_tracker.h"

#include <gtest/gtest.h>

#include "common/base/text.h"

namespace ckpt::wrap {
namespace {

using namespace std::chrono_literals;
using Versions = std::vector<std::string>;

class Tracked : public testing::Test {
protected:
    explicit Tracked(bool has_markers = false) : tracker(1s, has_markers) {}

    // A file's size stands for its content.
    void write(const std::string& name, std::uint64_t size, bool stays_open = false) {
        Sighting& file = folder[name];
        file.stamp.entry = {.kind = schemas::EntryKind::file, .name = name, .size_bytes = size};
        file.stamp.changed_ns = ++clock;
        file.role = name == "DONE" ? FileRole::marker : FileRole::restart;
        file.is_open = stays_open;
    }

    void take(const std::optional<Harvest>& harvest) {
        if (!harvest) return;
        tracker.mark_taken(*harvest, now);
        for (const Harvest::File& file : harvest->files) stored[file.stamp.entry.name] = file.stamp.entry.size_bytes;
        for (const std::string& name : harvest->removed) stored.erase(name);
        std::vector<std::string> words;
        words.reserve(stored.size());
        for (const auto& [name, size] : stored) words.push_back(name + std::to_string(size));
        versions.push_back(base::join(words, " "));
    }

    void pass(base::Duration time) {
        for (const base::Time end = now + time; now < end;) {
            now += 100ms;
            tracker.observe(folder, now);
            is_due ? take(tracker.harvest(now)) : tracker.skip_harvest(now);
        }
    }

    // From empty to the size, over that time.
    void write_slowly(const std::string& name, std::uint64_t size, std::chrono::seconds time) {
        for (auto left = time; left > 0s; --left) {
            write(name, 0, true);
            pass(1s);
        }
        write(name, size);
    }

    WriteTracker tracker;
    Sightings folder;
    bool is_due = true;
    std::int64_t clock = 0;
    base::Time now = base::Time() + 1h;
    std::map<std::string, std::uint64_t> stored;
    Versions versions;
};

TEST_F(Tracked, WaitsUntilAFileIsClosedAndHasSettled) {
    write("a", 1, true);
    pass(1min);
    write("a", 2);
    pass(1s);
    EXPECT_EQ(versions, Versions{});
    pass(1min);
    EXPECT_EQ(versions, Versions{"a2"});
}

TEST_F(Tracked, StoresInputsOnlyWithWhatTheProgramHasWritten) {
    write("in", 1);
    tracker.start(folder, {});
    pass(1min);
    take(tracker.harvest_all_but({}));
    write("a", 1);
    pass(2s);
    EXPECT_EQ(versions, Versions{"a1 in1"});
}

TEST_F(Tracked, NeverMixesASlowSetWithTheOneBefore) {
    for (const char* name : {"a", "b", "c"}) write(name, 1);
    pass(1min);
    for (const char* name : {"a", "b", "c"}) write_slowly(name, 2, 40s);
    pass(1min);
    EXPECT_EQ(versions, (Versions{"a1 b1 c1", "a2 b2 c2"}));
}

TEST_F(Tracked, StillWaitsForASetThatWasRewrittenWhileNoSaveWasDue) {
    for (std::uint64_t set = 9; set > 2; --set) {
        for (const char* name : {"a", "b"}) write(name, set);
        pass(1min);
        is_due = false;
    }
    write("a", 2);
    write("b", 0, true);
    is_due = true;
    write_slowly("b", 2, 3s);
    pass(1min);
    EXPECT_EQ(versions, (Versions{"a9 b9", "a2 b2"}));
}

TEST_F(Tracked, KeepsTheOldContentOfAFileWhoseWriteHasStalled) {
    for (const char* name : {"a", "b"}) write(name, 1);
    pass(1min);
    write("a", 3);
    write("b", 2, true);
    pass(1min);
    EXPECT_EQ(versions, (Versions{"a1 b1", "a3 b1"}));
}

TEST_F(Tracked, GoesOnBesideLogsAndSaysWhatItLeavesOut) {
    for (std::uint64_t tenth = 1; tenth <= 400; ++tenth) {
        write("held", tenth, true);
        write("reopened", tenth);
        if (tenth % 100 == 1) write("a", tenth / 100);
        pass(100ms);
    }
    EXPECT_EQ(versions, (Versions{"a0", "a1", "a2", "a3"}));
    EXPECT_EQ(tracker.complaints(now).size(), 2);
}

TEST_F(Tracked, CatchesFilesThatAlternateWithoutAPause) {
    for (std::uint64_t turn = 1; turn <= 20; ++turn) write_slowly(turn % 2 == 0 ? "a" : "b", turn, 2s);
    EXPECT_GT(stored["a"], 10);
    EXPECT_GT(stored["b"], 10);
}

TEST_F(Tracked, CatchesAFileThatIsRewrittenAllTheTime) {
    for (int turn = 0; turn < 120; ++turn) {
        write("a", 7);
        pass(100ms);
    }
    EXPECT_EQ(versions, (Versions{"a7", "a7"}));
}

TEST_F(Tracked, StoresADeletionOnlyWithSomethingNew) {
    write("a", 1);
    pass(1min);
    folder.erase("a");
    pass(1min);
    take(tracker.harvest_all_but({}));
    write("b", 2);
    pass(1min);
    EXPECT_EQ(versions, (Versions{"a1", "b2"}));
}

TEST_F(Tracked, TrustsNothingThatChangedJustBeforeADeath) {
    write("a", 1);
    tracker.observe(folder, now);
    write("b", 1);
    tracker.observe(folder, now + 1min);
    take(tracker.harvest_before(now + 1min + 900ms));
    EXPECT_EQ(versions, Versions{"a1"});
}

TEST_F(Tracked, LeavesASetAloneThatASignalHasCutShort) {
    for (const char* name : {"a", "b"}) write(name, 1);
    pass(1min);
    for (const char* name : {"a", "b"}) write(name, 2);
    pass(100ms);
    take(tracker.harvest_all_but({"b"}));
    EXPECT_EQ(versions, Versions{"a1 b1"});
}

TEST_F(Tracked, SaysSoWhenFilesNeverLastLongEnough) {
    for (int number = 0; number < 30; ++number) {
        folder.clear();
        write(std::to_string(number), 1);
        pass(400ms);
    }
    EXPECT_EQ(tracker.complaints(now).size(), 1);
}

class Marked : public Tracked {
protected:
    Marked() : Tracked(true) {}
};

TEST_F(Marked, StoresASetWhenItsMarkerComesAndAtNoOtherTime) {
    write("log", 1, true);
    write("a", 1);
    pass(1min);
    write("b", 1);
    write("DONE", 0);
    write("later", 1);
    pass(200ms);
    folder.erase("DONE");
    write("a", 2);
    pass(1min);
    take(tracker.harvest_all_but({}));
    EXPECT_EQ(versions, Versions{"DONE0 a1 b1"});
}

TEST_F(Marked, TellsTheDeletionOfAnOlderSetFromThatOfItsOwn) {
    const auto look_after = [&](const Versions& written, const std::string& deleted) {
        for (const std::string& name : written) write(name, 1);
        tracker.observe(folder, now += 1s);
        folder.erase(deleted);
        tracker.observe(folder, now += 1s);
    };
    look_after({"a", "b", "DONE"}, "a");
    pass(1s);
    look_after({"c", "d", "DONE"}, "b");
    pass(1s);
    EXPECT_EQ(versions, Versions{"DONE1 c1 d1"});
}

TEST_F(Marked, PassesOverASetThatIsAlreadyBeingOverwritten) {
    for (std::uint64_t set = 1; set <= 3; ++set) {
        for (const char* name : {"a", "b", "DONE"}) write(name, set);
        if (set == 2) write("a", 3);
        pass(1min);
        EXPECT_EQ(tracker.complaints(now).contains("a"), set == 2);
    }
    EXPECT_EQ(versions, (Versions{"DONE1 a1 b1", "DONE3 a3 b3"}));
}

}  // namespace
}  // namespace ckpt::wrap
