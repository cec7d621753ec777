quadrant_test(loop_design SOURCES loop_design_test.cpp LINK quadrant)
quadrant_test(ringing SOURCES ringing_test.cpp LINK quadrant)
