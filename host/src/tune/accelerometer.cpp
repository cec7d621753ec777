// The ringing that an accelerometer's recording shows.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <filesystem>
#include <numeric>
#include <utility>

#include "host/src/tune/accelerometer_file.hpp"
#include "host/src/tune/mode_fit.hpp"
#include "host/src/tune/peak_fit.hpp"
#include "host/src/tune/shaper_choice.hpp"
#include "host/src/tune/stroke.hpp"
#include "quadrant/error.hpp"

namespace quadrant {
namespace {

constexpr int kColumns = 3;
constexpr double kUsableRate = 0.4;  // the highest frequency, over the sampling rate
constexpr double kFitBandWidth = 0.004;
constexpr double kFewestPeakBins = 3;
constexpr double kPlotBandWidth = 0.012;

// A decay is tried from the last time that the reading passes each of these shares of its peak,
// since whatever started it may have gone on for a while.
constexpr double kDecayLevels[] = {0.95, 0.7, 0.5, 0.35, 0.25, 0.15, 0.1, 0.06};
constexpr double kLongestDecay = 6;   // s
constexpr double kLeastDecay = 0.4;   // nepers, over the record
constexpr double kFewestPeriods = 4;  // likewise
constexpr double kWorstDecayFit = 0.03;
constexpr double kCleanDecayFit = 2;        // times the noise
constexpr double kDecayAfterSweep = 0.2;    // its least share of the energy
constexpr double kSecondLook = 0.5;         // nepers of the fastest decay
constexpr double kLatestSecondLook = 0.05;  // s
constexpr double kSteadyPole = 0.1;         // how far it may move, as a share of its damping
constexpr double kLeastPoleWidth = 0.03;
constexpr double kDecayPrecision = 3e-4;  // of a bin, as a share of the largest

// Another column counts as shaken too if it has this share of the strongest one's power, and
// frequencies of its own.
constexpr double kShakenShare = 0.05;
constexpr double kSameFrequency = 0.05;

struct Shaking {
  std::vector<double> samples;
  double highest = 0;  // Hz
  Bins bins;
  double power = 0;
};

Shaking shaking_of(const Recording& recording, int column) {
  const std::vector<float>& samples = recording.columns[column];
  Shaking shaking{{samples.begin(), samples.end()},
                  std::min(kHighestMode, kUsableRate * recording.rate)};
  detrend(shaking.samples);
  shaking.bins = fourier(shaking.samples, Recording::kPeriod, shaking.highest);
  for (const Band& band : bands_of(shaking.bins, kLowestMode, 1)) {
    shaking.power += band.power * band.bins;
  }
  return shaking;
}

Spectrum relative_spectrum(const Bins& bins, double lowest, double highest) {
  Spectrum spectrum;
  double peak = 0;
  for (const Band& band : bands_of(bins, lowest, kPlotBandWidth)) {
    if (band.frequency > highest) break;
    spectrum.frequency.push_back(band.frequency);
    peak = std::max(peak, spectrum.amplitude.emplace_back(std::sqrt(band.power)));
  }
  for (double& amplitude : spectrum.amplitude) amplitude = peak > 0 ? amplitude / peak : 0;
  return spectrum;
}

// With no modes unless they die away.
ModeFit fit_decay(const Bins& bins) {
  std::vector<FitPoint> points;
  double largest = 0;
  for (std::size_t k = 1; k < bins.values.size(); ++k) {
    if (bins.frequency(k) < kLowestMode) continue;
    points.push_back({bins.frequency(k), bins.values[k]});
    largest = std::max(largest, std::abs(bins.values[k]));
  }
  if (largest == 0) return {};
  for (FitPoint& point : points) point.noise = kDecayPrecision * largest;
  ModeFit fit = fit_modes(points);
  if (fit.modes.empty()) return {};
  const double periods = fit.modes[0].frequency / bins.spacing;
  if (periods < kFewestPeriods || kTurn * fit.modes[0].damping * periods < kLeastDecay) return {};
  return fit;
}

// The rest of a push can be fitted with modes too, but those change when the fit starts later.
bool stays_the_same(const std::vector<Mode>& modes, std::span<const double> decay, double highest) {
  double fastest = 0;
  for (const Mode& mode : modes) fastest = std::max(fastest, kTurn * mode.frequency * mode.damping);
  const double wait = std::min(kSecondLook / fastest, kLatestSecondLook);
  decay =
      decay.subspan(std::min<std::size_t>(std::lround(wait / Recording::kPeriod), decay.size()));
  const std::vector<Mode> later = fit_decay(fourier(decay, Recording::kPeriod, highest)).modes;
  return std::ranges::all_of(modes, [&](const Mode& mode) {
    return std::ranges::any_of(later, [&](const Mode& again) {
      const double moved =
          std::hypot(again.frequency / mode.frequency - 1, again.damping - mode.damping);
      return moved < kSteadyPole * (mode.damping + kLeastPoleWidth);
    });
  });
}

double energy_of(std::span<const double> samples) {
  return std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0);
}

// Takes the longest end of the recording that is a free decay and nothing else, or failing that the
// one that is nearest to it. It must hold `least_share` of the energy.
bool find_decay(const Shaking& shaking, double least_share, AxisRinging& ringing) {
  const std::span<const double> samples = shaking.samples;
  const double least_energy = least_share * energy_of(samples);
  double peak = 0;
  for (const double sample : samples) peak = std::max(peak, std::abs(sample));
  double unexplained = kWorstDecayFit;
  std::size_t tried = 0;
  for (const double level : kDecayLevels) {
    std::size_t start = samples.size();
    while (start > 0 && std::abs(samples[start - 1]) < level * peak) --start;
    if (std::exchange(tried, start) == start) continue;
    const auto longest = static_cast<std::size_t>(kLongestDecay / Recording::kPeriod);
    const auto decay = samples.subspan(start, std::min(samples.size() - start, longest));
    if (energy_of(decay) < least_energy) break;
    const Bins bins = fourier(decay, Recording::kPeriod, shaking.highest);
    const ModeFit fit = fit_decay(bins);
    const bool clean = fit.unexplained < kWorstDecayFit && fit.over_noise < kCleanDecayFit;
    if (!clean && !(fit.unexplained < unexplained)) continue;
    if (!stays_the_same(fit.modes, decay, shaking.highest)) continue;
    unexplained = fit.unexplained;
    ringing.modes = fit.modes;
    ringing.before = relative_spectrum(bins, kLowestMode, shaking.highest);
    if (clean) break;
  }
  return !ringing.modes.empty();
}

// A decay's phase tells more than its power, but a sweep must not be judged by its last moments.
AxisRinging ringing_in(const Shaking& shaking) {
  AxisRinging ringing{
      .sensor = RingingSensor::kAccelerometer, .lowest = kLowestMode, .highest = shaking.highest};
  const std::vector<Band> all = bands_of(shaking.bins, kLowestMode, kFitBandWidth);
  const std::vector<Band> bands = within_sweep(all);
  const bool swept = !bands.empty() && bands.back().frequency < all.back().frequency;
  if (!find_decay(shaking, swept ? kDecayAfterSweep : 0, ringing) && !bands.empty()) {
    ringing.lowest = bands.front().frequency;
    ringing.highest = bands.back().frequency;
    ringing.modes = fit_peaks(bands);
    for (const Mode& mode : ringing.modes) {
      if (2 * mode.damping * mode.frequency > kFewestPeakBins * shaking.bins.spacing) continue;
      ringing.notes.push_back(
          fmt::format("the peak at {:.3g} Hz is as narrow as this recording can show, so it may be "
                      "a steady tone, and its damping is unsure",
                      mode.frequency));
    }
    ringing.before = relative_spectrum(shaking.bins, ringing.lowest, ringing.highest);
  }
  // The scale is unknown, so the modes are taken to make up the whole motion.
  double sum = 0;
  for (const Mode& mode : ringing.modes) sum += mode.share;
  for (Mode& mode : ringing.modes) mode.share /= sum;
  return ringing;
}

// Klipper's sweeps are called raw_data_x_….csv.
std::optional<int> axis_in_name(const std::string& path) {
  const std::string name = std::filesystem::path(path).filename().string();
  for (int i = 0; i < kColumns; ++i) {
    for (const char after : {'_', '.'}) {
      if (name.starts_with(fmt::format("raw_data_{}{}", kAxisNames[i], after))) return i;
    }
  }
  return std::nullopt;
}

bool rings_alike(const AxisRinging& weak, const AxisRinging& strong) {
  return std::ranges::any_of(strong.modes, [&](const Mode& mode) {
    return std::abs(weak.modes[0].frequency / mode.frequency - 1) < kSameFrequency;
  });
}

class RecordingAnalysis {
 public:
  RecordingAnalysis(const InputFile& file, const Machine& machine)
      : file_(file), machine_(machine) {
    const Recording recording = read_recording(file);
    for (int i = 0; i < kColumns; ++i) columns_[i] = shaking_of(recording, i);
    strongest_ = static_cast<int>(std::ranges::max_element(columns_, {}, &Shaking::power) -
                                  columns_.begin());
  }

  int strongest() const { return strongest_; }
  bool is_shaken(int column) const {
    return columns_[column].power >= kShakenShare * columns_[strongest_].power;
  }

  AxisRinging ringing(int axis, int column) const {
    if (!machine_.axes[axis].used()) {
      throw InputError(fmt::format("{}: it shakes in {}, but {} has no such axis; give --axis",
                                   file_.name(), kAxisNames[axis], machine_.name));
    }
    if (column >= kColumns) {
      throw InputError(fmt::format("{}: it has no column for axis {}; give --sensor-axis",
                                   file_.name(), kAxisNames[axis]));
    }
    AxisRinging ringing = ringing_in(columns_[column]);
    ringing.axis = axis;
    if (column != axis) {
      ringing.notes.push_back(fmt::format("the column accel_{} was read", kAxisNames[column]));
    }
    if (!is_shaken(column)) {
      ringing.notes.push_back(
          fmt::format("accel_{0} shakes far more than accel_{1}. If the sensor is turned that way, "
                      "give --sensor-axis {0}",
                      kAxisNames[strongest_], kAxisNames[column]));
    }
    recommend_shaper(ringing, machine_);
    return ringing;
  }

 private:
  const InputFile& file_;
  const Machine& machine_;
  std::array<Shaking, kColumns> columns_;
  int strongest_ = 0;
};

}  // namespace

std::vector<AxisRinging> ringing_from_accelerometer(const InputFile& file, const Machine& machine,
                                                    const AccelerometerOptions& options) {
  const std::optional<int> named = axis_in_name(file.name());
  if (options.column && (std::popcount(options.axes) > 1 || (options.axes == 0 && !named))) {
    throw InputError("--sensor-axis goes with one --axis");
  }
  const RecordingAnalysis analysis(file, machine);
  const AxisMask axes = options.axes == 0 && named ? 1U << *named : options.axes;
  std::vector<AxisRinging> found;
  for (int i = 0; i < kAxes; ++i) {
    if (!has_axis(axes, i)) continue;
    const int column = options.column.value_or(named == i ? analysis.strongest() : i);
    found.push_back(analysis.ringing(i, column));
  }
  if (axes != 0) return found;

  // Shaking x or y also rocks the sensor in z, so z counts only if it is the strongest.
  const int strongest = analysis.strongest();
  found.push_back(analysis.ringing(strongest, strongest));
  for (const int i : {0, 1}) {
    if (i == strongest || !machine.axes[i].used() || !analysis.is_shaken(i)) continue;
    AxisRinging other = analysis.ringing(i, i);
    if (!other.modes.empty() && !rings_alike(other, found[0])) found.push_back(std::move(other));
  }
  std::ranges::sort(found, {}, &AxisRinging::axis);
  return found;
}

}  // namespace quadrant
