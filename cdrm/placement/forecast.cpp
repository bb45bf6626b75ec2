#include "cdrm/placement/forecast.h"

#include <algorithm>
#include <cmath>

#include "cdrm/placement/loss_rates.h"

namespace ckpt::cdrm {
namespace {

constexpr double samples_per_hour = 3600.0 / Availability::sample_seconds;
// A restore simply waits for a node that is back within five minutes, so a shorter outage does not count as a loss.
constexpr int least_outage_samples = 300 / Availability::sample_seconds;
// Each node counts as having had `new_node_risk` for this long, so that one event does not make or break it.
constexpr double prior_hours = 100;
// Restores also have other causes than a node that leaves. They are taken to be as many as if each node left once a
// day.
constexpr double other_restores_per_node_hour = 1.0 / 24;

enum class Fate : std::uint8_t { held_nothing, stayed, lost };

struct PastHour {
    std::vector<Fate> fates{};  // by column
    double restores = 0;
    unsigned lost = 0;
    bool is_wave = false;
};

// A node that has turned busy still holds what it was given in the hour before.
Fate fate_in(const HourRecord& before, const HourRecord& hour, const HourRecord& after) {
    if (hour.stranded > 0 && hour.stranded + after.stranded >= least_outage_samples) return Fate::lost;
    return hour.idle > 0 || (before.idle > 0 && hour.stranded == 0) ? Fate::stayed : Fate::held_nothing;
}

HourRecord find_hour(const AvailabilityDays& days, std::int64_t day, const std::string& node, unsigned hour) {
    const auto nodes = days.find(day);
    if (nodes == days.end()) return {};
    const auto record = nodes->second.find(node);
    return record == nodes->second.end() ? HourRecord{} : record->second[hour];
}

// Turns the history into one entry for each hour that was watched. It also fills in the forecast's `long_gone`.
std::vector<PastHour> past_hours(const AvailabilityDays& days, std::int64_t this_hour, Forecast& forecast) {
    const std::size_t columns = forecast.columns.size() + 1;
    std::vector<unsigned> hours_offline(columns);
    std::vector<PastHour> hours;
    for (const auto& [day, nodes] : days) {
        const std::size_t first = hours.size();
        hours.resize(first + 24, {std::vector<Fate>(columns)});
        for (const auto& [name, record] : nodes) {
            const std::size_t column = forecast.column_of(name);
            for (unsigned h = 0; h < 24; ++h) {
                if (record[h].online > 0) hours_offline[column] = 0;
                if (record[h].watched == 0 || day * 24 + h == this_hour) continue;
                hours_offline[column] += record[h].online == 0 ? 1 : 0;
                PastHour& hour = hours[first + h];
                hour.fates[column] = fate_in(h > 0 ? record[h - 1] : find_hour(days, day - 1, name, 23), record[h],
                                             h < 23 ? record[h + 1] : find_hour(days, day + 1, name, 0));
                hour.lost += hour.fates[column] == Fate::lost ? 1 : 0;
                hour.restores +=
                    record[h].departures + other_restores_per_node_hour * record[h].watched / samples_per_hour;
            }
        }
    }
    std::erase_if(hours, [](const PastHour& hour) { return hour.restores == 0; });
    for (const auto& [name, column] : forecast.columns) {
        if (hours_offline[column] >= hours_per_week) forecast.long_gone.insert(name);
    }
    return hours;
}

// The number of independent losses in an hour is about Poisson distributed. So an hour that is three standard
// deviations above the median is taken to be a wave, and no coincidence.
void mark_waves(std::vector<PastHour>& hours) {
    if (hours.empty()) return;
    std::vector<unsigned> counts;
    counts.reserve(hours.size());
    for (const PastHour& hour : hours) counts.push_back(hour.lost);
    std::ranges::sort(counts);
    const double usual = counts[(counts.size() - 1) / 2];
    for (PastHour& hour : hours) hour.is_wave = hour.lost >= 2 && hour.lost > usual + 3 * std::sqrt(usual);
}

std::vector<LossTally> tally(const std::vector<const PastHour*>& hours, std::size_t columns) {
    std::vector<LossTally> tallies(columns);
    for (const PastHour* hour : hours) {
        for (std::size_t column = 0; column < columns; ++column) {
            tallies[column].exposed += hour->fates[column] != Fate::held_nothing ? 1 : 0;
            tallies[column].lost += hour->fates[column] == Fate::lost ? 1 : 0;
        }
    }
    return tallies;
}

Scenario calm_scenario(const std::vector<const PastHour*>& hours, std::size_t columns) {
    // The weight starts at that of one calm day, so that it is never zero, however short the history.
    Scenario calm{24 * other_restores_per_node_hour * std::max<std::size_t>(columns - 1, 1)};
    for (const PastHour* hour : hours) calm.weight += hour->restores;
    const std::vector<LossTally> tallies = tally(hours, columns);
    const std::vector<double> rates = loss_rates(tallies);
    for (std::size_t column = 0; column < columns; ++column) {
        const double exposed = tallies[column].exposed;
        calm.risk.push_back((rates[column] * exposed + new_node_risk * prior_hours) / (exposed + prior_hours));
    }
    return calm;
}

float either(double one, double other) {
    return static_cast<float>(one + other - one * other);
}

// `habits` are how readily each node goes with a wave, and `own` its risk at any time.
void add_wave(const PastHour& wave, const std::vector<double>& habits, const std::vector<float>& own,
              Forecast& forecast) {
    double expected = 0;
    for (std::size_t column = 0; column < own.size(); ++column)
        expected += wave.fates[column] != Fate::held_nothing ? habits[column] : 0;
    const double strength = wave.lost / expected;

    Scenario& fitted = forecast.scenarios.emplace_back(Scenario{wave.restores, own});
    Scenario& replayed = forecast.replays.emplace_back(Scenario{wave.restores, own});
    for (std::size_t column = 0; column < own.size(); ++column) {
        fitted.risk[column] = either(own[column], std::min(1.0, strength * habits[column]));
        if (wave.fates[column] == Fate::lost) replayed.risk[column] = 1;
        if (wave.fates[column] == Fate::held_nothing) replayed.risk[column] = fitted.risk[column];
    }
}

void normalise(Forecast& forecast) {
    double total = 0;
    for (const Scenario& scenario : forecast.scenarios) total += scenario.weight;
    for (Scenario& scenario : forecast.replays) scenario.weight /= total;
    forecast.overall_risk.assign(forecast.columns.size() + 1, 0);
    for (Scenario& scenario : forecast.scenarios) {
        scenario.weight /= total;
        for (std::size_t column = 0; column < scenario.risk.size(); ++column)
            forecast.overall_risk[column] += scenario.weight * scenario.risk[column];
    }
}

}  // namespace

std::size_t Forecast::column_of(const std::string& node) const {
    const auto column = columns.find(node);
    return column == columns.end() ? 0 : column->second;
}

Forecast uniform_forecast(double node_risk, double wave_risk, double wave_share) {
    Forecast forecast;
    forecast.scenarios.push_back({1 - wave_share, {static_cast<float>(node_risk)}});
    if (wave_share > 0) forecast.scenarios.push_back({wave_share, {either(node_risk, wave_risk)}});
    normalise(forecast);
    return forecast;
}

Forecast forecast_from(const AvailabilityDays& days, std::int64_t local_seconds) {
    Forecast forecast;
    for (const auto& [day, nodes] : days) {
        for (const auto& [name, record] : nodes) forecast.columns.try_emplace(name, forecast.columns.size() + 1);
    }
    const std::size_t columns = forecast.columns.size() + 1;
    std::vector<PastHour> hours = past_hours(days, local_seconds / 3600, forecast);
    mark_waves(hours);

    std::vector<const PastHour*> calm_hours;
    std::vector<const PastHour*> waves;
    for (const PastHour& hour : hours) (hour.is_wave ? waves : calm_hours).push_back(&hour);
    forecast.watched_hours = hours.size();
    forecast.wave_hours = waves.size();

    const Scenario calm = calm_scenario(calm_hours, columns);
    forecast.scenarios.push_back(calm);
    if (!waves.empty()) {
        forecast.replays.push_back(calm);
        const std::vector<double> habits = loss_rates(tally(waves, columns));
        for (const PastHour* wave : waves) add_wave(*wave, habits, calm.risk, forecast);
    }
    normalise(forecast);
    return forecast;
}

}  // namespace ckpt::cdrm
