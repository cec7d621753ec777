# The judge samples every cubic, which is too slow without optimisation.
add_library(path_judge STATIC cam_jobs.cpp judge.cpp)
target_include_directories(path_judge PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(path_judge PUBLIC quadrant)
quadrant_warnings(path_judge)

quadrant_test(planner SOURCES corexy_test.cpp planner_test.cpp policy_test.cpp property_test.cpp
              LINK path_judge)
quadrant_test(long_jobs SOURCES long_jobs_test.cpp LINK path_judge)
quadrant_test(shaped_path SOURCES shaped_path_test.cpp LINK path_judge)
