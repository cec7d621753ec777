#include "host/src/tune/accelerometer_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "quadrant/error.hpp"
#include "quadrant/input/delimited_reader.hpp"

namespace quadrant {
namespace {

constexpr double kShortestRecording = 0.2;  // s
constexpr double kLongestRecording = 1800;
constexpr double kLongestGap = 0.5;
constexpr double kLongestOverlap = 0.01;  // of a batch of samples with the one before
constexpr double kLowestRate = 100;       // Hz
constexpr double kLargestReading = 1e15;

struct Reading {
  double time = 0;
  std::array<double, 3> values{};
};

// Averages the line through the readings over each period, which also keeps most of what is too
// fast from folding back into the band.
class Resampler {
 public:
  explicit Resampler(Recording& recording) : recording_(recording) {}

  void add(const Reading& from, const Reading& to) {
    for (double start = from.time; start < to.time;) {
      const double edge =
          static_cast<double>(recording_.columns[0].size() + 1) * Recording::kPeriod;
      const double end = std::min(edge, to.time);
      const double share = ((start + end) / 2 - from.time) / (to.time - from.time);
      for (std::size_t i = 0; i < sums_.size(); ++i) {
        sums_[i] += std::lerp(from.values[i], to.values[i], share) * (end - start);
        if (end < edge) continue;
        recording_.columns[i].push_back(static_cast<float>(sums_[i] / Recording::kPeriod));
        sums_[i] = 0;
      }
      start = end;
    }
  }

 private:
  Recording& recording_;
  std::array<double, 3> sums_{};
};

// The time's and then those of x, y and z.
std::array<int, 4> find_recording_columns(const DelimitedReader& table) {
  if (table.columns().empty() && table.width() == 4) return {0, 1, 2, 3};
  if (table.find("psd_x") >= 0) {
    table.fail("this is a spectrum, not the samples; record them with OUTPUT=raw_data");
  }
  std::array<int, 4> columns{};
  const std::array<std::string, 4> names{"time", "accel_x", "accel_y", "accel_z"};
  for (std::size_t i = 0; i < names.size(); ++i) {
    columns[i] = std::max(table.find(names[i]), table.find("#" + names[i]));
    if (columns[i] >= 0) continue;
    table.fail(fmt::format("there is no column {}; the header should be {}", names[i],
                           "#time,accel_x,accel_y,accel_z"));
  }
  return columns;
}

// The header is a comment, so it is only found as one if nothing but comments stand above it.
DelimitedReader open_recording(const InputFile& file) {
  DelimitedReader table(file);
  if (table.find("accel_x") >= 0) return table;
  DelimitedReader uncommented(file, DelimitedReader::Header::kIfPresent, "");
  return uncommented.find("accel_x") >= 0 ? std::move(uncommented) : std::move(table);
}

void check_time(const DelimitedReader& table, double time, double last) {
  if (time < last - kLongestOverlap) {
    table.fail("the time goes back; give each recording a file of its own");
  }
  if (time > last + kLongestGap) {
    table.fail(fmt::format("the time jumps by {:.3g} s; it should be in seconds, with no gaps",
                           time - last));
  }
  if (time > kLongestRecording) {
    table.fail(fmt::format("the recording is over {:g} s long; cut it here", kLongestRecording));
  }
}

}  // namespace

Recording read_recording(const InputFile& file) {
  DelimitedReader table = open_recording(file);
  const std::array<int, 4> columns = find_recording_columns(table);
  const double seconds = table.factor(columns[0], kSeconds);
  const auto read = [&] {
    const auto number = [&](int column) {
      const double value = table.number(column);
      if (std::abs(value) > kLargestReading) table.fail("a number is too large; correct the line");
      return value;
    };
    return Reading{seconds * number(columns[0]),
                   {number(columns[1]), number(columns[2]), number(columns[3])}};
  };

  Recording recording;
  Resampler resampler(recording);
  const Reading first = table.next() ? read() : Reading{};
  Reading last;
  double count = 0;
  while (table.next()) {
    // Gravity is taken off with the first reading, so that a float keeps the rest.
    Reading reading = read();
    reading.time -= first.time;
    for (std::size_t i = 0; i < reading.values.size(); ++i) reading.values[i] -= first.values[i];
    check_time(table, reading.time, last.time);
    if (reading.time <= last.time) continue;
    resampler.add(last, reading);
    last = reading;
    ++count;
  }
  if (last.time < kShortestRecording) {
    table.fail(fmt::format("the recording ends after {:.3g} s; record at least {:g} s", last.time,
                           kShortestRecording));
  }
  recording.rate = count / last.time;
  if (recording.rate < kLowestRate * (1 - 1e-6)) {
    table.fail(fmt::format("the recording has {:.3g} samples a second; record at least {:g}",
                           recording.rate, kLowestRate));
  }
  return recording;
}

}  // namespace quadrant
