# find_package(episeries) reads this, and gets the target episeries::episeries.
include("${CMAKE_CURRENT_LIST_DIR}/episeries-targets.cmake")
