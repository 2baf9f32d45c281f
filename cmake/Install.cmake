# Installs the library, its headers and the package for find_package(fiedler), as the component
# "library". The build of a wheel does not include this file.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/fiedler")
configure_package_config_file(cmake/fiedlerConfig.cmake.in fiedlerConfig.cmake
                              INSTALL_DESTINATION "${package_folder}")
write_basic_package_version_file(fiedlerConfigVersion.cmake COMPATIBILITY SameMinorVersion)

install(TARGETS fiedler EXPORT fiedlerTargets ARCHIVE COMPONENT library
        INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY cpp/fiedler TYPE INCLUDE COMPONENT library FILES_MATCHING PATTERN *.hpp)
install(EXPORT fiedlerTargets NAMESPACE fiedler:: DESTINATION "${package_folder}" COMPONENT library)
install(FILES "${PROJECT_BINARY_DIR}/fiedlerConfig.cmake"
              "${PROJECT_BINARY_DIR}/fiedlerConfigVersion.cmake"
        DESTINATION "${package_folder}" COMPONENT library)
install(FILES LICENSE NOTICE TYPE DOC COMPONENT library)
install(DIRECTORY licenses TYPE DOC COMPONENT library)
