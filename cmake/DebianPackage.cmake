# Unpacks Debian packages into the build tree, which needs no root and changes nothing outside it.
# Sets `prefix_variable` to the unpacked /usr, or to nothing where apt cannot supply them.
function(unpack_debian_packages prefix_variable)
  set(${prefix_variable} "" PARENT_SCOPE)
  find_program(APT_GET apt-get)
  find_program(DPKG_DEB dpkg-deb)
  if(NOT APT_GET OR NOT DPKG_DEB)
    return()
  endif()

  set(apt "${CMAKE_BINARY_DIR}/apt")
  set(folder "${apt}/${ARGV1}")
  file(MAKE_DIRECTORY "${folder}" "${apt}/lists/partial" "${apt}/cache/archives/partial")
  message(STATUS "Unpacking ${ARGN} into the build tree")
  execute_process(COMMAND "${APT_GET}" download ${ARGN} WORKING_DIRECTORY "${folder}"
                  RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
  if(failed)
    # A new machine has no package lists, or stale ones.
    set(private -o "Dir::State::Lists=${apt}/lists" -o "Dir::Cache=${apt}/cache")
    execute_process(COMMAND "${APT_GET}" ${private} update OUTPUT_QUIET ERROR_QUIET)
    execute_process(COMMAND "${APT_GET}" ${private} download ${ARGN} WORKING_DIRECTORY "${folder}"
                    RESULT_VARIABLE failed OUTPUT_QUIET ERROR_VARIABLE reason)
  endif()
  if(failed)
    message(STATUS "apt-get could not download ${ARGN}: ${reason}")
    return()
  endif()

  file(GLOB archives "${folder}/*.deb")
  foreach(archive IN LISTS archives)
    execute_process(COMMAND "${DPKG_DEB}" -x "${archive}" "${folder}" COMMAND_ERROR_IS_FATAL ANY)
  endforeach()
  set(${prefix_variable} "${folder}/usr" PARENT_SCOPE)
endfunction()

# Sets `variable` to the folder that holds `header`: installed if possible, else unpacked from the
# Debian `package`. Further arguments go to find_path.
function(find_headers variable header package)
  find_path(${variable} "${header}" ${ARGN} PATH_SUFFIXES include)
  if(NOT ${variable})
    unpack_debian_packages(prefix ${package})
    if(prefix)
      find_path(${variable} "${header}" PATHS "${prefix}/include" NO_DEFAULT_PATH)
    endif()
  endif()
endfunction()
