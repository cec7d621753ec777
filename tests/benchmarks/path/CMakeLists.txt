quadrant_benchmark(planner SOURCES planner_benchmark.cpp LINK path_judge)
add_dependencies(planner_benchmark quadrant_cli)
quadrant_benchmark(feed_policies SOURCES feed_policies_benchmark.cpp trade_off_plot.cpp
                   LINK path_judge quadrant_twin)
