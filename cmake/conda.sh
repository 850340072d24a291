# Shell functions for a build against conda-forge. They need those of debian.sh.

conda_tool() {
  type -P "${MAMBA_EXE:-micromamba}" micromamba mamba "${CONDA_EXE:-conda}" | sed -n 1p || true
}

# FOLDER FILE: makes the environment of that file, unless it is there, and lets CMake see it first.
use_conda_environment() {
  local folder=$1 file=$2 tool
  if ! cmp -s "$file" "$folder/environment.yml"; then
    tool=$(conda_tool)
    [[ -n $tool ]] ||
      fail "the libraries are missing, and so is micromamba, which would fetch them. It is one file" \
        "and needs no root: see https://mamba.readthedocs.io. Or load your own libraries, and set" \
        "OEPDH_DEPENDENCIES=system"
    [[ $folder != *[[:space:]]* ]] ||
      fail "conda's compilers fail under a path with spaces; name another folder in OEPDH_BUILD_DIR"
    say "Making the environment $folder with ${tool##*/}"
    # A home folder on a cluster is often too small for the downloads.
    [[ -w ${MAMBA_ROOT_PREFIX:-} ]] || local -x MAMBA_ROOT_PREFIX=${folder%/*}/mamba
    local action=(create --yes)
    [[ ! -d $folder/conda-meta ]] || action=(update)
    CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true \
      "$tool" env "${action[@]}" --quiet --prefix "$folder" --file "$file" </dev/null >&2 ||
      fail "could not make the environment. Run this once where there is a network, such as a login node"
    cp "$file" "$folder/environment.yml"
  fi
  export PATH=$folder/bin:$PATH CMAKE_PREFIX_PATH=$folder CXX=$folder/bin/c++
  export PKG_CONFIG_LIBDIR=$folder/lib/pkgconfig:$folder/share/pkgconfig
  unset PKG_CONFIG_PATH
}
