// The entries for G-code, Trio and PMAC programs in the table of formats.
#include "host/src/program/formats.hpp"

#include <algorithm>
#include <initializer_list>
#include <mutex>
#include <string_view>
#include <utility>

#include "host/src/program/characters.hpp"
#include "host/src/program/plan_program.hpp"
#include "quadrant/program/gcode.hpp"
#include "quadrant/program/pmac.hpp"
#include "quadrant/program/trio.hpp"

namespace quadrant {
namespace {

// In upper case, without blanks and without a line number.
std::string squeezed(std::string_view line) {
  std::string text;
  for (skip_blanks(line); !line.empty(); skip_blanks(line)) {
    text += upper_case(line[0]);
    line.remove_prefix(1);
  }
  if (text.size() > 1 && text[0] == 'N' && is_digit(text[1])) {
    text.erase(0, text.find_first_not_of("0123456789", 1));
  }
  return text;
}

// In a pattern, '9' stands for any digit.
bool any_line_begins(const std::vector<std::string>& lines,
                     std::initializer_list<std::string_view> patterns) {
  const auto fits = [](char wanted, char c) { return wanted == '9' ? is_digit(c) : wanted == c; };
  for (const std::string& line : lines) {
    const std::string text = squeezed(line);
    for (const std::string_view pattern : patterns) {
      if (std::ranges::mismatch(pattern, text, fits).in1 == pattern.end()) return true;
    }
  }
  return false;
}

// A job may be read on any thread.
struct NotesSeen {
  std::mutex mutex;
  std::optional<std::vector<std::string>> notes;
};

}  // namespace

bool looks_like_gcode(const std::vector<std::string>& lines) {
  // One such line could be the title of a table, but then rows of numbers follow.
  return any_line_begins(lines, {"G9", "M9", "T9M", "F9"}) && !any_line_begins(lines, {"9", "-9"});
}

bool looks_like_trio(const std::vector<std::string>& lines) {
  return any_line_begins(lines, {"BASE(", "DEFPOS(", "MOVE(", "MOVESP(", "MOVEABS(", "MOVEABSSP(",
                                 "MOVECIRC(", "MOVECIRCSP(", "MERGE=", "WAITIDLE"});
}

bool looks_like_pmac(const std::vector<std::string>& lines) {
  return any_line_begins(lines, {"OPENPROG"}) ||
         (any_line_begins(lines, {"SPLINE9", "PVT9"}) && !any_line_begins(lines, {"9", "-9"}));
}

LoadedJob load_gcode(const InputFile& file, const Machine& machine, const LoadOptions& options) {
  const Axes start = options.start;
  const auto seen = std::make_shared<NotesSeen>();
  LoadedJob job;
  job.open = [=] {
    const auto keep = [seen](std::vector<std::string> notes) {
      const std::lock_guard lock(seen->mutex);
      seen->notes = std::move(notes);
    };
    return plan_program(read_gcode(file, machine, start, keep), file.name(), machine, start);
  };
  job.later_notes = [=] {
    const std::lock_guard lock(seen->mutex);
    return seen->notes ? *seen->notes : gcode_notes(file, machine, start);
  };
  if (!options.notes_later) job.notes = std::exchange(job.later_notes, nullptr)();
  return job;
}

LoadedJob load_trio(const InputFile& file, const Machine& machine, const LoadOptions& options) {
  const Axes start = options.start;
  const TrioProgram program(file, machine, start, options.laps);
  LoadedJob job;
  job.notes = program.notes();
  job.open = [=] { return plan_program(program.moves(), file.name(), machine, start); };
  if (program.endless()) {
    job.open_sample = [=] { return plan_program(program.sample(), file.name(), machine, start); };
  }
  return job;
}

LoadedJob load_pmac(const InputFile& file, const Machine& machine, const LoadOptions& options) {
  const Axes start = options.start;
  SplineKind kind = SplineKind::kBSpline;
  if (options.spline == SplineChoice::kThrough) kind = SplineKind::kThrough;
  if (options.spline == SplineChoice::kCorrectedBSpline) kind = SplineKind::kCorrectedBSpline;
  LoadedJob job;
  job.open = [=] { return read_pmac(file, machine, start, kind); };
  job.notes = pmac_notes(file, machine, start);
  job.open_points = [=] { return read_pmac_points(file, machine, start); };
  job.spline_miss = [=] { return pmac_miss(file, machine, start, kind); };
  return job;
}

}  // namespace quadrant
