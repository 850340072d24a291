# What building, running and testing need, from conda-forge alone. ./quickstart makes it where it
# cannot use Debian's packages.
name: oepdh
channels:
  - conda-forge
  - nodefaults
dependencies:
  - cxx-compiler
  - cmake >=3.25
  - ninja
  - pkg-config
  - doctest
  - python >=3.11,<3.14
  - matplotlib-base
  - libint >=2.9,<3
  - libxc-c >=7,<8 cpu*
  - eigen >=3.4,<6
  - openblas * openmp*
  - libboost-devel
  - fmt
  - muparser
  - tomlplusplus
  - nlohmann_json
  - trexio
  - simple-dftd3
  - dftd4
