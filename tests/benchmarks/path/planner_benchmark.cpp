// Cycle times and planning speed on the router, through `quadrant check`. Once
// scripts/check-release has built the first release, each job is given to that too. QUADRANT_JOBS
// may name a folder of other G-code files, and QUADRANT_KEEP one in which to leave the jobs that
// are made here.
#include <benchmark/benchmark.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <functional>

#include "quadrant/input/output_file.hpp"
#include "tests/host/path/cam_jobs.hpp"
#include "tests/scratch_folder.hpp"

namespace quadrant {
namespace {

namespace fs = std::filesystem;
using Settings = std::vector<std::string>;
using Writer = std::function<void(OutputFile&)>;

constexpr const char* kProgram = "bin/quadrant";
constexpr const char* kRelease = "release/15cd974/build/bin/quadrant";

// Finishing passes over a wavy surface, in steps of 0.2 mm.
std::string surface(std::int64_t line) {
  const std::int64_t pass = line / 500;
  const double x = 0.2 * (pass % 2 == 0 ? line % 500 : 499 - line % 500);
  const double y = 0.3 * pass;
  return fmt::format("G1 X{:.3f} Y{:.3f} Z{:.3f}\n", x, y, 3 * std::sin(x / 5) * std::cos(y / 7));
}

// A flower in chords of about 1 mm, each of which is blended.
std::string outline(std::int64_t line) {
  const double angle = 0.013 * line;
  const double radius = 60 + 15 * std::sin(7 * angle);
  return fmt::format("G1 X{:.3f} Y{:.3f}\n", radius * std::cos(angle), radius * std::sin(angle));
}

// Slots, in which every line ends at a sharp corner or a tight arc.
std::string slots(std::int64_t line) {
  const std::int64_t slot = line / 5 % 100;
  const double y = 4.0 * slot;
  switch (line % 5) {
    case 0:
      return fmt::format("G0 X0 Y{} Z1\n", y);
    case 1:
      return "G1 Z-1\n";
    case 2:
      return "G1 X20\n";
    case 3:
      return fmt::format("G3 X20 Y{} I0 J1\n", y + 2);
    default:
      return "G1 X0\n";
  }
}

struct Checked {
  double duration = 0;  // of the plan
  double wall = 0;
  double cpu = 0;
  double megabytes = 0;
};

Checked check(const char* program, const std::string& job, const Settings& settings) {
  std::vector<const char*> arguments{program, "check", job.c_str(), "-m", "router", "--json"};
  for (const std::string& setting : settings)
    arguments.insert(arguments.end(), {"--set", setting.c_str()});
  arguments.push_back(nullptr);
  const ScratchFolder folder;
  const std::string output = folder.path("out.json");

  const auto start = std::chrono::steady_clock::now();
  const pid_t child = fork();
  if (child == 0) {
    dup2(creat(output.c_str(), 0600), STDOUT_FILENO);
    execv(program, const_cast<char**>(arguments.data()));
    _exit(127);
  }
  int status = 0;
  rusage usage{};
  wait4(child, &status, 0, &usage);
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - start;

  const std::string key = "\"duration_s\":";
  std::string json;
  std::getline(std::ifstream(output), json);
  if (status != 0 || json.find(key) == std::string::npos) throw std::runtime_error(job + " failed");
  const auto seconds = [](const timeval& time) { return time.tv_sec + 1e-6 * time.tv_usec; };
  return {std::stod(json.substr(json.find(key) + key.size())), wall.count(),
          seconds(usage.ru_utime) + seconds(usage.ru_stime), usage.ru_maxrss / 1024.0};
}

// Calls `measure` with the job's file, for each program and the prefix of its counters.
void add(const std::string& name, const Writer& write,
         const std::function<void(benchmark::State&, const char*, const std::string&,
                                  const std::string&)>& measure) {
  const auto run = [=](benchmark::State& state) {
    const ScratchFolder folder;
    const char* keep = std::getenv("QUADRANT_KEEP");
    const std::string file_name = fs::path(name).filename().string() + ".ngc";
    const std::string job =
        keep != nullptr ? (fs::path(keep) / file_name).string() : folder.path(file_name);
    OutputFile file(job);
    write(file);
    file.commit();
    while (state.KeepRunning()) {
      measure(state, kProgram, job, "");
      if (fs::exists(kRelease)) measure(state, kRelease, job, "release_");
    }
  };
  benchmark::RegisterBenchmark(name.c_str(), run)->Iterations(1)->Unit(benchmark::kSecond);
}

Writer text_of(const std::string& text) {
  return [text](OutputFile& file) { file.write(text); };
}

Writer lines_of(std::string (*line)(std::int64_t), std::int64_t count) {
  return [=](OutputFile& file) {
    file.write("G21 G90 F6000\n");
    for (std::int64_t i = 0; i < count; ++i) file.write(line(i));
  };
}

void add_cycle_time(const std::string& name, const std::string& text) {
  add("cycle_time/" + name, text_of(text),
      [](benchmark::State& state, const char* program, const std::string& job,
         const std::string& of) {
        const Checked best = check(program, job, {});
        state.counters[of + "jerk_s"] = best.duration;
        state.counters[of + "cpu_share"] = best.cpu / best.duration;
        state.counters[of + "first_stage_s"] = check(program, job, {"path.effort=0"}).duration;
        state.counters[of + "no_jerk_s"] =
            check(program, job, {"axis.x.max_jerk=0", "axis.y.max_jerk=0", "axis.z.max_jerk=0"})
                .duration;
      });
}

// The best of a few runs, since other load only ever slows one.
void add_speed(const std::string& name, const Writer& write, double lines) {
  add("first_stage/" + name, write,
      [lines](benchmark::State& state, const char* program, const std::string& job,
              const std::string& of) {
        double wall = 1e9;
        double cpu = 1e9;
        for (int run = 0; run < 3; ++run) {
          const Checked checked = check(program, job, {"path.effort=0"});
          wall = std::min(wall, checked.wall);
          cpu = std::min(cpu, checked.cpu);
        }
        state.counters[of + "lines_per_s"] = lines / wall;
        state.counters[of + "lines_per_cpu_s"] = lines / cpu;
      });
}

void add_memory(std::int64_t lines) {
  add(fmt::format("memory/{}", lines), lines_of(outline, lines),
      [](benchmark::State& state, const char* program, const std::string& job,
         const std::string& of) {
        state.counters[of + "peak_mb"] = check(program, job, {"path.effort=0.05"}).megabytes;
      });
}

bool add_all() {
  constexpr std::int64_t kLines = 200'000;
  const std::pair<const char*, std::string> jobs[] = {{"raster", test::raster_job(16)},
                                                      {"v_carving", test::v_carving_job(24)},
                                                      {"adaptive", test::adaptive_job(70)},
                                                      {"text", test::text_job(20)}};
  for (const auto& [name, job] : jobs) add_cycle_time(name, test::program_of(job));
  add_cycle_time("v_carving_30_laps", test::program_of(jobs[1].second, 30));
  if (const char* folder = std::getenv("QUADRANT_JOBS")) {
    for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
      if (entry.path().extension() != ".ngc") continue;
      std::ifstream file(entry.path());
      add_cycle_time(entry.path().stem().string(), {std::istreambuf_iterator<char>(file), {}});
    }
  }

  for (const auto& [name, job] : jobs) {
    const std::int64_t lines = std::ranges::count(job, '\n');
    const std::int64_t laps = kLines / lines;
    const auto write = [lap = job, laps](OutputFile& file) {
      file.write(test::program_of(lap, static_cast<int>(laps)));
    };
    add_speed(fmt::format("long_{}", name), write, static_cast<double>(lines * laps));
  }
  add_speed("surface", lines_of(surface, kLines), kLines);
  add_speed("outline", lines_of(outline, kLines), kLines);
  add_speed("slots", lines_of(slots, kLines), kLines);
  add_memory(1'000'000);
  add_memory(10'000'000);
  return true;
}

const bool added = add_all();

}  // namespace
}  // namespace quadrant
