// G-code of the kinds that CAM programs write, at 100 mm/s, with curves cut into chords as they do.
#pragma once

#include <string>

namespace quadrant::test {

// Each has no header and no end, so it can be repeated, and begins and finishes at the origin.
// `size` is the number of passes, leaves, turns or letters.

// A ball-ended cutter's passes over waves, a dome and a boss with upright walls.
std::string raster_job(int size);

// Strokes whose depth follows their width, with a sharp tip and two side veins on each.
std::string v_carving_job(int size);

// Trochoids along a bending slot, lifted a little on the way back.
std::string adaptive_job(int size);

// Closed outlines of curves and serifs, each with its own plunge.
std::string text_job(int size);

// The program that makes the moves of `job` that many times.
std::string program_of(const std::string& job, int laps = 1);

}  // namespace quadrant::test
