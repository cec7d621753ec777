quadrant_benchmark(shaping SOURCES shaping_benchmark.cpp LINK quadrant quadrant_twin)
