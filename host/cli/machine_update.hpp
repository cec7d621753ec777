// What `tune` and `calibrate` share: the axes to work on, the new machine file and the report.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/cli/machine_options.hpp"
#include "host/cli/result.hpp"
#include "quadrant/machine/rewrite.hpp"
#include "quadrant/report/report.hpp"

namespace quadrant::cli {

class MachineUpdate {
 public:
  void declare(Options& options);

  // Loads the machine and opens the outputs, so that a bad path is refused before anything moves.
  // `other_files` are the command's other inputs and outputs, which these must not replace.
  const MachineFile& begin(const std::vector<std::string>& other_files, Result& result);

  // Those named by --axis, or else all that the machine has.
  AxisMask axes() const;
  bool axes_are_named() const { return !axis_names_.empty(); }

  // Writes the machine file, prints the report's tables and writes the report if one was asked for.
  void finish(const std::vector<KeyChange>& changes, Report report, Result& result);

 private:
  MachineOptions machine_;
  std::vector<std::string> axis_names_;
  std::string output_path_;
  std::string report_path_;
  MachineFile file_;
  std::optional<OutputFile> output_;
  std::optional<OutputFile> page_;
};

}  // namespace quadrant::cli
