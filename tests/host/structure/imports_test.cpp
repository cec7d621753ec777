// Holds the host's folders to one direction of imports.
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <vector>

namespace quadrant {
namespace {

namespace fs = std::filesystem;

// A folder may include those before it.
const std::vector<std::string> kLayers{
    "protocol", "input", "machine", "motion", "path",    "spline", "table",     "program",
    "job",      "link",  "report",  "run",    "operate", "tune",   "calibrate", "learn"};

// Plain structs that every layer speaks in.
bool is_vocabulary(std::string_view header) {
  return header == "quadrant/motion/row.hpp" || header == "quadrant/machine/machine.hpp";
}

struct Import {
  fs::path file;
  std::string header;
};

std::vector<Import> imports_below(const fs::path& folder) {
  std::vector<Import> imports;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    if (!entry.is_regular_file()) continue;
    std::ifstream file(entry.path());
    for (std::string line; std::getline(file, line);) {
      // A header that has moved leaves one behind, which only exports it.
      if (!line.starts_with("#include \"") || line.ends_with("pragma: export")) continue;
      const std::size_t start = line.find('"') + 1;
      imports.push_back({entry.path().lexically_relative(folder),
                         line.substr(start, line.find('"', start) - start)});
    }
  }
  EXPECT_FALSE(imports.empty()) << folder;
  return imports;
}

fs::path host() {
  const char* source = std::getenv("QUADRANT_SOURCE_DIR");
  return fs::path(source != nullptr ? source : "..") / "host";
}

std::size_t layer_of(const fs::path& path) {
  if (!path.has_parent_path()) return 0;
  const std::size_t layer = std::ranges::find(kLayers, path.begin()->string()) - kLayers.begin();
  EXPECT_LT(layer, kLayers.size()) << path << " needs a place in kLayers";
  return layer;
}

TEST(Imports, TheLibrarysFoldersImportOneWay) {
  for (const char* tree : {"src", "include/quadrant"}) {
    for (const auto& [file, header] : imports_below(host() / tree)) {
      for (const std::string_view root : {"host/src/", "quadrant/"}) {
        if (!header.starts_with(root) || is_vocabulary(header)) continue;
        EXPECT_LE(layer_of(header.substr(root.size())), layer_of(file))
            << file << " includes " << header;
      }
    }
  }
}

TEST(Imports, TheProgramAndThePublicHeadersIncludeNothingPrivate) {
  for (const char* tree : {"cli", "include"}) {
    for (const auto& [file, header] : imports_below(host() / tree)) {
      EXPECT_FALSE(header.starts_with("host/src/")) << file << " includes " << header;
    }
  }
}

}  // namespace
}  // namespace quadrant
