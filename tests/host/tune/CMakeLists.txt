quadrant_test(loop_design SOURCES loop_design_test.cpp LINK quadrant)
# Its fits would take a minute under the sanitizers, where the fuzz corpus covers the reader.
quadrant_test(ringing LABEL system SOURCES ringing_test.cpp LINK quadrant)
