// Fuzz targets for what an operator brings: measurements, and lines for the remote port or panel.
#include <cmath>

#include "quadrant/calibrate/positioning.hpp"
#include "quadrant/calibrate/text_gauge.hpp"
#include "quadrant/machine/machine_file.hpp"
#include "quadrant/operate/remote.hpp"
#include "quadrant/tune/ringing.hpp"
#include "tests/fuzz/targets.hpp"

namespace quadrant::fuzz {
namespace {

const Machine& traverser() {
  static const Machine machine = load_machine("traverser").machine;
  return machine;
}

void check_screw(const std::vector<ScrewPoint>& screw) {
  double before = -kUnlimited;
  for (const ScrewPoint& point : screw) {
    require(point.position > before, "a table ascends");
    require(std::isfinite(point.forward) && std::isfinite(point.reverse), "a trim is finite");
    before = point.position;
  }
}

}  // namespace

void calibration(std::string_view input) {
  try {
    const std::optional<double> reading = parse_gauge_line(input, {}, traverser(), 0);
    require(!reading || std::isfinite(*reading), "a gauge's reading is finite");
  } catch (const MachineError&) {  // NOLINT(bugprone-empty-catch): the line tells of a fault
  }
  for (const int type : {0, 1}) {
    read_or_refuse(input, [&](const InputFile& file) { check_screw(read_comp_file(file, type)); });
  }
  read_or_refuse(input, [](const InputFile& file) {
    std::vector<Reading> readings = read_readings(file, traverser(), 0);
    const int axis = readings.front().axis;
    std::erase_if(readings, [axis](const Reading& reading) { return reading.axis != axis; });
    require(std::isfinite(positioning_figures(readings).accuracy), "the accuracy is finite");
    check_screw(corrected(traverser().axes[axis], readings).screw);
  });
}

void accelerometer(std::string_view input) {
  static const MachineFile router = load_machine("router");
  read_or_refuse(input, [](const InputFile& file) {
    for (const AxisRinging& ringing : ringing_from_accelerometer(file, router.machine)) {
      for (const Mode& mode : ringing.modes) {
        require(std::isfinite(mode.frequency + mode.damping + mode.share), "a mode is finite");
      }
      try {
        rewrite_machine(router, key_changes(ringing));
      } catch (const InputError&) {
        require(false, "a machine file takes the shaper");
      }
    }
  });
}

// The remote port's `P`, and the panel's `POS` and `JOG`, share this parser.
void remote(std::string_view input) {
  for (const std::string& line : LineGatherer().add(input)) {
    require(line.size() <= LineGatherer::kLongest + 1, "a line's length is bounded");
    read_or_refuse(line, [&line](const InputFile&) {
      for (const Goal& goal : parse_steps(line, traverser())) {
        require(traverser().axes.at(goal.axis).used() && std::isfinite(goal.position),
                "a goal is a finite move of one of the machine's axes");
      }
    });
  }
}

}  // namespace quadrant::fuzz
