// Reads G-code as CAM programs write it, with LinuxCNC's meaning. See docs/gcode.md.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "quadrant/input/input_file.hpp"
#include "quadrant/machine/machine.hpp"
#include "quadrant/path/move.hpp"

namespace quadrant {

// The moves of a program that begins at `start`. The machine is copied. Reading throws InputError
// at the first line that is wrong, or that would change the path in a way that is not supported.
std::unique_ptr<MoveSource> read_gcode(const InputFile& file, const Machine& machine,
                                       const Axes& start = {});

// What the program asks for that this machine will not do, or will do otherwise than is likely
// meant: one "line N: ..." for each kind. It reads to the end, or to the first line that is
// refused.
std::vector<std::string> gcode_notes(const InputFile& file, const Machine& machine,
                                     const Axes& start = {});

// Both in one reading: `on_notes` is called when the last line has been read.
std::unique_ptr<MoveSource> read_gcode(const InputFile& file, const Machine& machine,
                                       const Axes& start,
                                       std::function<void(std::vector<std::string>)> on_notes);

}  // namespace quadrant
