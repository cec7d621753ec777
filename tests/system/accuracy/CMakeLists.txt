quadrant_test(accuracy LABEL system LINK quadrant quadrant_twin quadrant_target)
add_dependencies(accuracy_test quadrant_cli)
